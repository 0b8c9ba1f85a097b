import math

import numpy as np
import pandas as pd
import pytest

from mse import BevertonHolt, Biology, Equilibrium, InputError, Ricker, logistic, von_bertalanffy
from tests.numpy_model import random_stock


def equilibrium_of(plain):
    biology = Biology(ages=plain.ages, first_year=0, weight=[plain.weight], maturity=plain.maturity)
    curve = Ricker if plain.ricker else BevertonHolt
    return Equilibrium(
        natural_mortality=plain.m,
        selectivity=plain.selectivity,
        catch_weight=plain.weight,
        fecundity=biology.fecundity(plain.weight),
        stock_recruit=curve(r0=plain.r0, b0=plain.b0, steepness=plain.steepness),
    )


@pytest.mark.parametrize("seed", range(12))
def test_reference_points_agree_with_the_plain_model(seed):
    plain = random_stock(seed)
    equilibrium = equilibrium_of(plain)
    fmsy, msy = plain.msy()

    assert equilibrium.b0 == pytest.approx(plain.b0, rel=1e-9)
    assert equilibrium.fmsy == pytest.approx(fmsy, rel=1e-5)
    assert equilibrium.msy == pytest.approx(msy, rel=1e-9)
    assert equilibrium.bmsy == pytest.approx(plain.spawning_biomass(plain.settled(fmsy)), rel=1e-5)
    at_spr = plain.spawning_biomass(plain.per_recruit(equilibrium.f_at_spr(0.45)))
    assert at_spr * plain.r0 / plain.b0 == pytest.approx(0.45, rel=1e-9)
    depleted = plain.spawning_biomass(plain.settled(equilibrium.f_at_depletion(0.3)))
    assert depleted / plain.b0 == pytest.approx(0.3, rel=1e-8)


@pytest.mark.parametrize("point", ["virgin", "msy", "crash", "f0.1", "fmax", "spr.30"])
def test_plaice_reference_points_match_flbrp(external, point):
    at_age = pd.read_csv(external / "plaice/inputs.csv")
    expected = pd.read_csv(external / "plaice/reference_points.csv", index_col=0).loc[point]
    killed = at_age["landings.sel"] + at_age["discards.sel"]
    fecundity = at_age["stock.wt"] * at_age["mat"]
    alive = np.exp(-0.1 * np.arange(10))
    alive[-1] /= 1 - math.exp(-0.1)
    a, b = 1_260_000, 94_000  # R = a S / (b + S)
    b0 = a * (alive @ fecundity) - b
    equilibrium = Equilibrium(
        natural_mortality=at_age["m"],
        selectivity=killed / killed[at_age["age"].between(2, 6)].mean(),
        catch_weight=at_age["landings.wt"] * at_age["landings.sel"] / killed,
        fecundity=fecundity,
        stock_recruit=BevertonHolt(
            r0=a * b0 / (b + b0), b0=b0, steepness=0.2 * (b + b0) / (b + 0.2 * b0)
        ),
    )
    f = {
        "virgin": 0,
        "msy": equilibrium.fmsy,
        "crash": equilibrium.fcrash,
        "f0.1": equilibrium.f01,
        "fmax": equilibrium.fmax,
        "spr.30": equilibrium.f_at_spr(0.3),
    }[point]

    found = [equilibrium.catch(f), equilibrium.recruitment(f), equilibrium.spawning_biomass(f)]
    assert f == pytest.approx(expected["harvest"], rel=1e-4)
    # At Fcrash, FLBRP's yield, recruits and biomass are rounding errors below 1e-4.
    assert found == pytest.approx(list(expected[["yield", "rec", "ssb"]]), rel=1e-4, abs=1e-4)


def test_points_that_do_not_exist_are_infinite():
    # With no growth, yield per recruit is F / (F + M); with steepness 1, recruitment never fails.
    flat = Equilibrium(
        natural_mortality=0.2,
        selectivity=np.ones(5),
        catch_weight=1,
        fecundity=1,
        stock_recruit=BevertonHolt(r0=1, b0=5, steepness=1),
    )
    assert flat.yield_per_recruit(0.3) == pytest.approx(0.6)
    assert flat.f01 == pytest.approx(0.2 * (math.sqrt(10) - 1))
    assert flat.fmax == flat.fcrash == math.inf


@pytest.mark.parametrize("curve", [BevertonHolt, Ricker])
def test_steepness_is_the_recruitment_at_a_fifth_of_b0(curve):
    stock_recruit = curve(r0=50, b0=1000, steepness=0.7)
    assert [stock_recruit.recruitment(s) for s in (0, 200, 1000)] == pytest.approx([0, 35, 50])


@pytest.mark.parametrize("steepness", [0.2, 1.01, math.nan])
def test_impossible_steepness_is_refused(steepness):
    with pytest.raises(InputError, match=r"steepness must be above 0\.2 and at most 1"):
        BevertonHolt(r0=1, b0=1, steepness=steepness)


def test_growth_and_maturity_curves_pass_through_their_defining_points():
    lengths = von_bertalanffy([-2, -1, math.log(2) / 0.2 - 1], l_infinity=80, k=0.2, t0=-1)
    assert lengths == pytest.approx([0, 0, 40])
    assert logistic([3, 3 + 0.5 * math.log(19)], age_50=3, scale=0.5) == pytest.approx([0.5, 0.95])


def three_ages(fecundity):
    curve = BevertonHolt(r0=1, b0=1, steepness=0.7)
    return Equilibrium(
        natural_mortality=0.2, selectivity=[0, 1, 1], catch_weight=1, fecundity=fecundity,
        stock_recruit=curve,
    )  # fmt: skip


@pytest.mark.parametrize("name", ["spawning_biomass", "recruitment", "catch", "spr"])
def test_an_unknown_rate_gives_an_unknown_stock_and_not_an_empty_one(name):
    assert np.isnan(getattr(three_ages(fecundity=1), name)(np.nan))


def test_a_stock_with_no_spawners_has_no_spr_target():
    with pytest.raises(InputError, match="no fish of any age spawns"):
        three_ages(fecundity=0).f_at_spr(0.4)

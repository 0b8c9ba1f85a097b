import pickle

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

from estimators import KINDS
from experiments import Experiment, load_stock
from harvest_rules import ConstantF
from mse import FitStatus, InputError, Procedure, Streams
from mse.loop import run_loop
from tests.numpy_model import PlainStock, ogive
from tests.operating_models.stocks import replicate_of

AGES = np.arange(1, 16)
GROWTH = {"l_infinity": 60, "k": 0.25, "t0": 0, "a": 1e-5, "b": 3}
BIOLOGY = {"ages": [1, 15], "weight": GROWTH, "maturity": {"age_50": 4, "scale": 0.2}}
STATED = {
    "kind": "age_structured",
    "years": [1981, 2020],
    "natural_mortality": 0.2,
    "steepness": 0.7,
    "b0": 50_000,
    "depletion": 0.35,
    "recruitment_sd": 0.5,
    "fleets": {"fishery": {"selectivity": {"age_50": 4, "scale": 0.8}}},
}
CATCH = np.linspace(500, 4000, 30)
WITH_CATCH = {"data": {"catch": [["year", "catch"], *zip(range(1991, 2021), CATCH, strict=True)]}}


def stated(tables=None, **changes):
    table = {k: v for k, v in (STATED | changes).items() if v is not None}
    return load_stock({"stated": table, "biology": BIOLOGY, **(tables or {})})


def draws(stock, count):
    return [stock.draw(np.random.default_rng(n)) for n in range(count)]


def plain_biomass(drawn):
    plain = PlainStock(
        m=np.full((1, 15), 0.2),
        selectivity=ogive(AGES, 4, 0.8)[None],
        weight=1e-5 * (60 * (1 - np.exp(-0.25 * AGES[None]))) ** 3,
        maturity=ogive(AGES, 4, 0.2),
        r0=drawn.stock_recruit.r0,
        steepness=0.7,
    )
    deviations = np.append(drawn.history.recruitment_deviation[1:], 0)
    return plain.project(drawn.history.catch, deviations)[1], plain.b0


def test_effort_is_scaled_to_reach_the_depletion():
    for drawn in draws(stated(effort=[0, 2, 1, 1]), 4):
        biomass, b0 = plain_biomass(drawn)
        f = drawn.history.fishing_mortality
        assert (b0, biomass[-1]) == pytest.approx((50_000, 17_500))
        assert drawn.history.spawning_biomass == pytest.approx(biomass[:-1])
        assert f[[0, 13, 26, 39]] == pytest.approx(f[-1] * np.array([0, 2, 1, 1]))


def test_size_is_found_from_a_catch_history_and_a_depletion():
    for drawn in draws(stated(WITH_CATCH, years=None, b0=None), 4):
        biomass, b0 = plain_biomass(drawn)
        assert drawn.history.catch == pytest.approx(CATCH)
        assert biomass[-1] / b0 == pytest.approx(0.35)


def test_a_catch_history_is_taken_from_a_stock_of_stated_size():
    (drawn,) = draws(stated(WITH_CATCH, years=None, depletion=None), 1)
    assert drawn.history.catch == pytest.approx(CATCH)
    assert drawn.history.spawning_biomass == pytest.approx(plain_biomass(drawn)[0][:-1])


def test_two_sexes_and_several_fleets():
    weight = {"female": GROWTH, "male": GROWTH | {"l_infinity": 50}}
    dome = {"age_50": 2, "scale": 0.5, "falling_age_50": 6, "male_offset": 1}
    stock = stated(
        {"biology": BIOLOGY | {"weight": weight}},
        natural_mortality=list(0.15 + 0.3 / AGES),
        male_natural_mortality=0.3,
        fleets={"seine": {"selectivity": dome}, "trawl": {"effort_share": 3}},
        catch_equation="pope",
    )
    (drawn,) = draws(stock, 1)
    assert drawn.natural_mortality[:, 2] == pytest.approx([0.25, 0.3])
    assert drawn.f_share == pytest.approx([0.25, 0.75])
    assert drawn.selectivity[0].argmax(axis=1).tolist() == [3, 4]
    assert drawn.selectivity[0, 1, 1:] == pytest.approx(drawn.selectivity[0, 0, :-1])
    replicate = replicate_of(stock, 1)
    assert replicate.start().truth().depletion == pytest.approx(0.35)
    assert replicate.start().observe().total_catch == pytest.approx(replicate.history.catch)


def test_any_number_may_be_a_distribution_and_each_draw_keeps_its_own():
    stock = stated(
        {"biology": BIOLOGY | {"weight": GROWTH | {"l_infinity": {"lower": 50, "upper": 70}}}},
        natural_mortality={"kind": "lognormal", "median": 0.2, "sd": 0.2},
        steepness={"kind": "normal", "mean": 0.8, "sd": 0.2, "lower": 0.6, "upper": 0.95},
        recruitment_sd=0,
    )
    found = draws(pickle.loads(pickle.dumps(stock)), 200)
    length = [(each.biology.weight[0, 0, -1] / 1e-5) ** (1 / 3) / 0.97648 for each in found]
    for values, expected in [
        ([each.natural_mortality[0, 0] for each in found], stats.lognorm(0.2, scale=0.2)),
        ([each.stock_recruit.steepness for each in found], stats.truncnorm(-1, 0.75, 0.8, 0.2)),
        (length, stats.uniform(50, 20)),
    ]:
        assert stats.kstest(values, expected.cdf).pvalue > 0.001
    assert [each.stock_recruit.b0 for each in found] == pytest.approx([50_000] * 200)


def test_the_history_can_have_a_recruitment_process_of_its_own():
    episodic = {"kind": "episodic", "frequency": 0.2, "size": 5, "sd": 0}
    (drawn,) = draws(stated(recruitment=episodic, recruitment_sd=None), 1)
    factors = np.exp(drawn.history.recruitment_deviation[1:])
    assert np.unique(factors.round(9)) == pytest.approx([1 / 1.8, 5 / 1.8])


@pytest.mark.parametrize(
    ("tables", "changes", "message"),
    [
        ({}, {"depletion": 1.2, "recruitment_sd": 0}, "depletion of 1.2 cannot be reached"),
        ({}, {"depletion": 0.05, "max_f": 0.02}, "depletion of 0.05 cannot be reached.*max_f"),
        (WITH_CATCH, {"years": None, "b0": None, "depletion": 1e-4}, "depletion of 0.0001"),
        (WITH_CATCH, {"years": None, "depletion": None, "b0": 900}, "cannot supply the catch"),
        (WITH_CATCH, {"years": None}, "exactly two"),
        (WITH_CATCH, {"b0": None}, "data.catch gives the years"),
        ({}, {"years": None}, "stated.years is missing"),
        ({}, {"years": [1, 100_000]}, "3 to 1,000 years"),
        ({}, {"kind": "age"}, "no kind 'age'"),
        ({}, {"natural_mortality": [0.2, 0.2]}, "has 2 values"),
        ({}, {"male_natural_mortality": 0.2}, "needs two sexes"),
        ({}, {"steepness": {"kind": "lognormal", "median": 0.7, "sd": 0.2}}, "lower and upper"),
        ({}, {"steepness": {"lower": 0.5}}, "stated.steepness.*needs lower and upper"),
        ({}, {"steepnes": 0.5}, "Did you mean 'steepness'"),
        ({"biology": None}, {}, r"needs a \[biology\] table"),
    ],
)
def test_a_stock_that_cannot_be_is_refused_with_the_reason(tables, changes, message):
    with pytest.raises((InputError, ValidationError), match=message):
        stated(tables, **changes)


def test_a_file_is_named_in_its_errors_and_has_nothing_to_fit(tmp_path):
    path = tmp_path / "stock.toml"
    text = (
        "[stated]\nkind = 'age_structured'\nyears = [1, 30]\nnatural_mortality = 0.2\n"
        "steepness = 0.7\nr0 = 100\ndepletion = 0.5\nrecruitment_sd = 0\n"
        "[biology]\nages = [1, 3]\nweight = [1, 2, 3]\nmaturity = [0, 0.5, 1]\n"
    )
    path.write_text(text)
    with pytest.raises(
        InputError, match="stated from its life history, so there is nothing to fit"
    ):
        _ = load_stock(path).fit
    path.write_text(text.replace("0.2", "-1"))
    with pytest.raises(InputError, match=r"stock\.toml: stated\.natural_mortality = -1"):
        load_stock(path)


SAMPLED = {
    "indices": {"survey": {"start": 1985, "sd": 0.15, "selectivity": {"age_50": 2, "scale": 0.45}}},
    "ages": {"fishery": {"start": 1985, "sample_size": 300}},
}


@pytest.mark.parametrize("kind", [k for k in ("tinss", "production", "catch_at_age") if k in KINDS])
def test_estimators_run_in_the_loop_on_its_simulated_history(kind):
    replicate = replicate_of(stated(recruitment_sd=0.3), 3, **SAMPLED)
    procedure = Procedure(estimator=KINDS[kind](), rule=ConstantF(target="fmsy"))
    record = run_loop(replicate.start(), procedure, replicate.years, Streams(3, 0))
    assert record.first_failure == ""
    assert (record.columns()["fit_status"] == FitStatus.CONVERGED).all()


def test_an_experiment_takes_it_inline_and_knows_what_its_estimators_will_get():
    def experiment(**sampling):
        model = {"stock": {"stated": STATED, "biology": BIOLOGY}, **sampling}
        procedure = {"estimator": "tinss", "rule": "dfo_zones"}
        return Experiment(
            replicates=1, years=1, operating_models={"a": model}, procedures={"b": procedure}
        )

    assert experiment(**SAMPLED).operating_models["a"].stock.observations.advice_year == 2021
    with pytest.raises(ValidationError, match="tinss needs an index"):
        experiment()


def test_unfished_years_put_the_first_year_out_of_equilibrium():
    alive = np.exp(-0.2 * np.arange(14))
    settled, varied = (
        np.array([each.initial_numbers[0, :-1] / each.stock_recruit.r0 / alive for each in drawn])
        for drawn in (
            draws(stated(unfished_years=years, steepness=1.0, depletion=0.2), 100)
            for years in (0, 40)
        )
    )
    assert settled == pytest.approx(1)
    # Of 1,400 year classes, the mean has a standard error of 0.014, and the SD of 0.01.
    assert varied.mean() == pytest.approx(1, abs=0.045)
    assert np.log(varied).std() == pytest.approx(0.5, abs=0.03)


def test_unfished_years_change_neither_the_years_nor_the_depletion_nor_later_luck():
    settled, varied = (draws(stated(unfished_years=years), 1)[0] for years in (0, 40))
    assert varied.history.years.tolist() == list(range(1981, 2021))
    luck = varied.history.recruitment_deviation
    assert luck[1:] == pytest.approx(settled.history.recruitment_deviation[1:])
    spawners = (varied.numbers * varied.biology.fecundity(varied.biology.weight[0])).sum()
    assert spawners == pytest.approx(0.35 * 50_000)

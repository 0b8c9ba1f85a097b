import numpy as np
import pytest
from pydantic import ValidationError

from mse import InputError
from tests.numpy_model import ogive
from tests.operating_models.stated.stocks import (
    AGES,
    GEAR,
    SELECTIVITY,
    SEXES,
    WEIGHT,
    YEARS,
    drawn,
    plain_years,
    stated,
    table,
)
from tests.operating_models.stocks import fished, replicate_of

RETAINED = 0.9 * ogive(AGES, 4, 0.5)
DYING = SELECTIVITY * (RETAINED + 0.3 * (1 - RETAINED))
TRAWL = {
    "selectivity": GEAR,
    "retention": {"age_50": 4, "scale": 0.5},
    "max_retention": 0.9,
    "discard_mortality": 0.3,
    "weight": (1.2 * WEIGHT).tolist(),
    "discard_weight": (0.7 * WEIGHT).tolist(),
}
YOUNG = np.where(AGES < 4, 1.0, 0.0)
SHRIMP = {"selectivity": YOUNG.tolist(), "bycatch_f": 0.1, "discard_mortality": 0.8}
TONNES, RISING = np.linspace(500, 3000, 20), np.linspace(0.02, 0.3, 20)


def f_by_fleet(stock):
    return replicate_of(stock, 1)._stock.replayed.f


@pytest.mark.parametrize(("counts", "discards"), [(None, 0), ("dead_catch", 1)])
def test_a_table_of_catch_counts_landings_or_all_that_dies(counts, discards):
    fleets = {"fishery": TRAWL}
    data = {"catch": table(catch=TONNES)}
    stock = drawn({}, data, depletion=None, fleets=fleets, catch_counts=counts)
    f = stock.history.fishing_mortality[:, None, None] * DYING
    killed, spawning = plain_years(stock.stock_recruit.r0, f)
    landed = SELECTIVITY * RETAINED / DYING
    counted = WEIGHT * (1.2 * landed + discards * 0.7 * (1 - landed))
    assert killed[:, 0] @ counted == pytest.approx(TONNES)
    assert stock.history.spawning_biomass == pytest.approx(spawning)


@pytest.mark.parametrize("past", [{"depletion": None}, {"b0": None}])
def test_tonnes_numbers_and_bycatch_are_all_taken_in_one_history(past):
    fleets = {"line": {"selectivity": GEAR}, "sport": TRAWL, "shrimp": SHRIMP}
    counted = {"file": table(**{"Sport catch (numbers)": [300_000] * 20}), "units": "fish"}
    data = {"catch": table(catch=TONNES), "catch_in_numbers": counted}
    stock = stated({}, data, fleets=fleets, **past)
    assert stock.observations.fleets == ("line", "sport", "shrimp")
    assert np.isnan(stock.observations.catch).all(axis=0).tolist() == [False, True, False]
    f, one = f_by_fleet(stock), stock.draw(np.random.default_rng(0))
    killed, spawning = plain_years(
        one.stock_recruit.r0, f[..., None] * np.array([SELECTIVITY, DYING, 0.8 * YOUNG])
    )
    landed = killed[:, 1] * SELECTIVITY * RETAINED / DYING
    assert f[:, 2] == pytest.approx(0.1)
    assert (killed[:, 0] @ WEIGHT, landed.sum(axis=1)) == (
        pytest.approx(TONNES),
        pytest.approx(300),
    )
    assert one.history.spawning_biomass == pytest.approx(spawning)
    world = replicate_of(stock, 1).start()
    tonnes = np.column_stack([TONNES, landed @ (1.2 * WEIGHT), np.zeros(20)])
    assert world.observe().catch == pytest.approx(tonnes)
    truth = world.truth()
    assert (
        truth.depletion == pytest.approx(0.35) if "b0" in past else truth.b0 == pytest.approx(5e4)
    )


def test_bycatch_goes_on_through_a_closure_and_is_no_part_of_b0_or_f():
    stock = stated(fleets={"trawl": {"selectivity": GEAR}, "shrimp": SHRIMP}, steepness=1.0)
    replicate = replicate_of(stock, 150)
    assert replicate.start().truth().depletion == pytest.approx(0.35)
    assert replicate.history.fishing_mortality[0] == 0
    assert fished(replicate, 0.0)[0].truth().spawning_biomass == pytest.approx(5e4 * np.exp(-0.24))


@pytest.mark.parametrize(
    ("rate", "of_ages"),
    [("summed", None), ("apical", np.max), ([2, 5], lambda f: f[1:5].mean())],
)
def test_a_stated_f_is_in_the_terms_of_the_fishing_rate(rate, of_ages):
    gears = np.array([DYING, 0.5 * YOUNG])
    fleets = {"trawl": TRAWL, "seine": {"selectivity": gears[1].tolist()}}
    settings = {"depletion": None, "fishing_rate": rate}
    shared = drawn(fleets=fleets, f=RISING.tolist(), **settings)
    each = 1 / (of_ages(gears.sum(axis=0)) if of_ages else 2)
    spawning = plain_years(shared.stock_recruit.r0, RISING[:, None, None] * each * gears)[1]
    assert shared.history.fishing_mortality == pytest.approx(RISING)
    assert shared.history.spawning_biomass == pytest.approx(spawning)

    own = drawn({}, {"f": table(seine=[0.05] * 20, trawl=RISING)}, fleets=fleets, **settings)
    alone = np.array([gear / (of_ages(gear) if of_ages else 1) for gear in gears])
    f = np.column_stack([RISING, [0.05] * 20])[..., None] * alone
    assert own.history.spawning_biomass == pytest.approx(plain_years(own.stock_recruit.r0, f)[1])


def test_a_depletion_scales_a_stated_f():
    stock = stated(f=RISING.tolist(), recruitment_sd=0.4)
    replicate = replicate_of(stock, 1)
    ratio = replicate.history.fishing_mortality / RISING
    assert ratio == pytest.approx(ratio[0])
    assert replicate.start().truth().depletion == pytest.approx(0.35)


def test_a_table_of_f_may_be_long_or_have_one_column_for_all(tmp_path):
    fleets = {"trawl": {"selectivity": GEAR}, "line": {"selectivity": GEAR}}
    rows = [
        f"{y};{name};{f / 2:.15f}" for y, f in zip(YEARS, RISING, strict=True) for name in fleets
    ]
    text = "\r\n".join(["Year;Fleet;F", *reversed(rows)]).replace(".", ",").upper()
    (tmp_path / "f.csv").write_text(text, encoding="utf-8-sig")
    for source in str(tmp_path / "f.csv"), table(Fbar=RISING):
        stock = drawn({}, {"f": source}, fleets=fleets, depletion=None)
        assert stock.past_f == pytest.approx(np.column_stack([RISING, RISING]) / 2)
        assert stock.history.years.tolist() == YEARS.tolist()


def test_a_change_of_selectivity_moves_what_is_caught_and_not_what_is_kept():
    stock = stated(fleets={"trawl": TRAWL})
    replicate = replicate_of(stock, 1, changes={"selectivity": {"factor": 1.5}})
    moved = ogive(AGES, 4.5, 1.2) * DYING / SELECTIVITY
    assert replicate.start().truth().forecast.selectivity == pytest.approx(moved)


def test_a_fleets_weights_may_differ_by_sex():
    weight = {"female": [2.0] * 15, "male": [1.0] * 15}
    stock = drawn(SEXES, fleets={"trawl": {"weight": weight}, "line": {}})
    assert stock.catch_weight[0, 0, :, 5].tolist() == [2, 1]
    assert stock.catch_weight[0, 1] == pytest.approx(stock.biology.weight[0])


F, TWO = RISING.tolist(), {"trawl": {}, "line": {}}
CATCH = {"catch": table(catch=TONNES)}


def numbers(heading):
    return {"catch_in_numbers": {"file": table(**{heading: F}), "units": "fish"}}


@pytest.mark.parametrize(
    ("data", "changes", "message"),
    [
        (None, {"fleets": {"a": {"discard_mortality": 0.5}}}, "needs discards"),
        (None, {"fleets": {"a": SHRIMP}}, "leaves none to take the TAC"),
        (None, {"fleets": TWO | {"a": SHRIMP | {"f": F}}}, "leave out f"),
        (None, {"fleets": TWO | {"a": SHRIMP}, "catch_equation": "pope"}, "baranov"),
        (None, {"fleets": {"a": {"retention": YOUNG.tolist()}}}, "keeps hardly a fish"),
        (None, {"fleets": {"a": {"weight": [1.0, 2.0]}}}, "a.weight has 2 values"),
        (None, {"fleets": TWO | {"a": {"f": F}}}, "trawl has no f"),
        (None, {"fleets": TWO | {"a": {"catch_in_numbers": F}}}, "trawl has no catch"),
        (None, {"fleets": {"a": {"f": F}}, "f": F}, "f or fleets.a.f, not both"),
        (None, {"f": F[1:]}, "has 19 values, but the years 2001 to 2020 need 20"),
        (None, {"f": F, "b0": None}, "needs a size"),
        (None, {"f": F, "effort": [1, 2]}, "F or effort"),
        (None, {"f": F, "depletion": None, "max_f": 0.2}, "F of 2020 is 0.3"),
        (None, {"f": [0] * 20}, "F is all zero"),
        (None, {"fishing_rate": [2, 30]}, "ages from 1 to 15"),
        (CATCH, {"f": F, "fleets": None}, "F or a catch"),
        (CATCH | {"f": table(F=F)}, {}, "either a catch"),
        ({"f": table(F=F)}, {"years": [2001, 2020]}, "data.f gives the years"),
        ({"f": table(trawl=F, lien=F)}, {"fleets": TWO}, "Did you mean 'line'"),
        ({"f": table(F=[-1, *F[1:]])}, {}, "row 2.*negative"),
        ({"f": table(trawl=F, line=["", *F[1:]])}, {"fleets": TWO}, "row 2.*a gap"),
        ({"catch_in_numbers": table(trawl=F)}, {}, "units"),
        (numbers("Trawl (t)"), {}, "has a unit, but is to be read as fish"),
        (numbers("Trawl (thousands)"), {}, "has a unit, but is to be read as fish"),
        (numbers("Line"), {}, "no fleet that needs this table is called 'Line'"),
        (numbers("Number"), {"fleets": TWO}, "the name of its fleet"),
        (
            CATCH | {"catch_in_numbers": {"file": table(line=F)[:-1], "units": "millions"}},
            {"fleets": TWO},
            "must have the years of data.catch",
        ),
    ],
)
def test_fishing_that_cannot_be_is_refused(data, changes, message):
    with pytest.raises((InputError, ValidationError), match=message):
        stated({}, data, **changes)

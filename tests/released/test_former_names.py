"""A setting's former name does all that today's does."""

from pathlib import Path
from typing import Annotated

import pytest
from pydantic import ValidationError

from estimators import CatchAtAge, EulerLotka, Lrgs, Production
from estimators.catch_at_age.gear_settings import Gear
from experiments import Stock, load_stock
from experiments.design.overriding import with_setting
from experiments.reports.tables.fit_tables import quantities_table
from experiments.running.provenance import describe
from experiments.running.respelling import respelt
from experiments.stocks.fit_summary import summarise
from experiments.stocks.variants import with_variant
from harvest_rules import IndexSlope
from mse import InputError, Streams
from mse.former_names import FORMER_NAMES, formerly
from mse.settings import Settings
from operating_models import Episodic, Failures, Lognormal, Regimes, Skewed, Supplied
from operating_models.changes import Change

LIFE = {"steepness": {"lower": 0.5, "upper": 0.9}, "natural_mortality": 0.2, "k": 0.2}
RENAMED = [
    (CatchAtAge, {}, "process_cv", "added_sd"),
    (Gear, {}, "process_cv", "added_sd"),
    (Gear, {}, "added_cv", "extra_sd"),
    (Lrgs, {}, "lag", "recruitment_age"),
    (EulerLotka, LIFE | {"maturity_sd": 0.3}, "maturity_age", "maturity_age_50"),
    (IndexSlope, {}, "observations", "recent"),
    (Change, {}, "over", "duration"),
    (Lognormal, {}, "sigma", "sd"),
    (Episodic, {"frequency": 0.1, "size": 8}, "sigma", "sd"),
    (Failures, {"frequency": 0.1, "size": 0.5}, "sigma", "sd"),
    (Regimes, {"levels": (1, 2), "durations": (5, 5)}, "sigma", "sd"),
    (Supplied, {"series": [0.0] * 5}, "sigma", "sd"),
    (Skewed, {"sd_above": 1}, "sigma_below", "sd_below"),
    (Skewed, {"sd_below": 1}, "sigma_above", "sd_above"),
]
each_renaming = pytest.mark.parametrize(("cls", "others", "old", "new"), RENAMED)


@each_renaming
def test_it_is_given_read_copied_and_tuned(cls, others, old, new):
    part, changed = cls(**others, **{old: 4}), cls(**others, **{new: 2})
    assert getattr(part, old) == getattr(part, new) == part.model_dump()[old] == 4
    assert getattr(part.model_copy(update={old: 2}), new) == 2
    assert with_setting(part, old, 2) == with_setting(part, new, 2) == changed


@each_renaming
def test_a_store_has_the_former_name_and_a_reader_sees_todays(cls, others, old, new):
    stored = describe(cls(**others, **{new: 4}))
    assert (stored[old], new in stored) == (4, False)
    assert (respelt(stored)[new], old in respelt(stored)) == (4, False)


@each_renaming
def test_both_names_together_are_refused(cls, others, old, new):
    with pytest.raises(ValidationError, match=f"former name of {new}, which is also given"):
        cls(**others, **{old: 4, new: 2})


def test_the_manual_lists_each_renaming_and_these_tests_have_them_all():
    page = (Path(__file__).parents[2] / "docs/upgrading.md").read_text(encoding="utf-8")
    assert {old: new for _, _, old, new in RENAMED} == FORMER_NAMES
    assert all(f"| `{old}` | `{new}` |" in page for old, new in FORMER_NAMES.items())


def test_a_name_is_former_only_where_it_was_released():
    with pytest.raises(ValidationError, match="unknown key"):
        Production(process_cv=0.2)


def test_an_error_has_the_name_that_was_written_and_offers_only_todays():
    with pytest.raises(ValidationError) as raised:
        Change(over=0, afterr=1)
    messages = {each["loc"]: each["msg"] for each in raised.value.errors()}
    assert messages.keys() == {("over",), ("afterr",)}
    assert "after" not in messages["afterr",]


def test_after_counts_the_projected_years_before_the_start():
    years, luck = range(2010, 2016), Streams(1, 0)
    assert Change(factor=3, after=2, over=2).factors("m", years, luck).tolist() == [
        1,
        1,
        2,
        3,
        3,
        3,
    ]
    with pytest.raises(ValidationError, match="keep start"):
        Change(after=2, start=2012)


@pytest.mark.parametrize("in_variant", ["process_cv", "added_sd"])
@pytest.mark.parametrize("in_file", ["process_cv", "added_sd"])
def test_a_variant_changes_and_unsets_a_setting_by_either_name(in_file, in_variant):
    prior = {"kind": "lognormal", "median": 0.3, "sd": 0.5}
    variants = {
        "narrow": {"estimator": {in_variant: {"sd": 0.1}}},
        "usual": {"unset": [f"estimator.{in_variant}"]},
    }
    file = {"estimator": {"kind": "catch_at_age", in_file: prior}, "variants": variants}
    narrow = {"kind": "catch_at_age", in_variant: prior | {"sd": 0.1}}
    assert with_variant(file, "narrow")["estimator"] == narrow
    assert with_variant(file, "usual")["estimator"] == {"kind": "catch_at_age"}


def test_a_plug_ins_settings_are_never_taken_for_one_another():
    own = {"kind": "mine.py:Mine", "sigma": 1}
    file = {"estimator": own, "variants": {"more": {"estimator": {"sd": 2}}}}
    assert with_variant(file, "more")["estimator"] == own | {"sd": 2}


def test_a_former_name_is_laid_over_another_programs_files(external):
    estimator = {"gears": {"QCS_SYNOPTIC": {"added_cv": 0.1}}, "process_cv": 0.2}
    stock = load_stock(
        {"imported": str(external / "yellowmouth-2021/run75"), "estimator": estimator}
    )
    assert (stock.estimator.gears["QCS_SYNOPTIC"].extra_sd, stock.estimator.added_sd) == (0.1, 0.2)


def test_a_fit_answers_to_both_names_and_shows_one(hake):
    stock = Stock(name="hake", observations=hake.observations, estimator=CatchAtAge(added_sd=0.3))
    assert stock.fit.quantities["process_cv.acoustic_late"] == 0.3
    assert stock.fit.quantities["added_sd.acoustic_late"] == 0.3
    for shown in (
        quantities_table(summarise(stock, posterior=False)).rows,
        stock.fit._repr_html_(),
    ):
        assert "added_sd.acoustic_late" in shown
        assert "process_cv.acoustic_late" not in shown


def test_a_subclass_whose_own_setting_has_a_new_name_is_refused():
    with pytest.raises(InputError, match="Own declares recent, which is now its base's name for"):

        class Own(IndexSlope):
            recent: int = 2


def test_a_former_name_chooses_what_is_dumped():
    assert Lognormal(sigma=0.3).model_dump(include={"sigma"}) == {"sigma": 0.3}
    assert "sigma" not in Lognormal(sigma=0.3).model_dump(exclude={"sigma"})


def test_the_code_of_a_scripts_subclass_is_not_changed_by_a_renaming_in_its_base():
    """It must be described as if the base's field still had its former name."""

    class Then(Settings):
        sigma: float = 1.0
        other: float = 1.0

    class Now(Settings):
        sd: Annotated[float, formerly("sigma")] = 1.0
        other: float = 1.0

    assert describe(Now)["code_sha256"] == describe(Then)["code_sha256"]

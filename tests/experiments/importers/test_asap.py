import numpy as np
import pandas as pd
import pytest

from experiments import load_stock
from experiments.importers.asap import history as asap
from experiments.importers.asap.output import Output
from experiments.importers.asap.r_text import parse
from mse import InputError, Streams
from operating_models import OperatingModel, Replicate
from tests.experiments.importers import asap_output as fit
from tests.experiments.importers.asap_output import asap_output, r_text

MODELS = ["georges-bank-haddock/asap3.rdat", "yellowtail-flounder/SNEMAYT_ASAP.RDAT"]


@pytest.fixture
def load(tmp_path):
    def loaded(changes=(), edit=lambda text: text):
        output = asap_output()
        for path, value in dict(changes).items():
            *group, name = path.split("$")
            (output[group[0]] if group else output)[name] = value
        (tmp_path / "run.RDAT").write_text(edit(f"### A comment\n{r_text(output)}\n"))
        return load_stock(tmp_path / "run.RDAT")

    return loaded


def replicate_of(stock, years=2, **settings):
    return Replicate(OperatingModel(stock=stock, **settings), Streams(1, 0), years)


def drawn(stock):
    return stock.draw(np.random.default_rng(0))


@pytest.mark.parametrize("name", MODELS)
def test_a_public_model_gives_its_own_summary_catch_and_f40(external, name):
    path = external / "asap" / name
    expected, own = pd.read_csv(path.with_name("expected_summary.csv")), path.read_text()
    replicate, output = replicate_of(load_stock(path)), Output(parse(own))
    history = replicate.history
    assert history.years.tolist() == expected.year.tolist()
    assert history.spawning_biomass == pytest.approx(expected.ssb, rel=1e-5)
    assert history.fishing_mortality == pytest.approx(expected.f_report, rel=1e-5)
    assert history.recruitment == pytest.approx(expected.recruits, rel=1e-5)
    assert history.catch == pytest.approx(output.array("catch.pred", len(expected)), rel=1e-5)
    f40 = replicate.start().truth().f_at_spr(0.4)
    assert f40 == pytest.approx(output.number("Fref$F40"), rel=1e-4)


def test_the_history_has_each_fleets_landings_and_dead_discards(load):
    stock = load()
    history = replicate_of(stock).history
    assert history.spawning_biomass == pytest.approx(fit.SPAWNING)
    assert history.fishing_mortality == pytest.approx((fit.Z - fit.M)[:, 1:3].mean(1))
    assert stock.observations.fleets == ("fishery_1", "fishery_2")
    assert stock.observations.catch == pytest.approx(fit.LANDINGS.T)
    dead = replicate_of(stock, tac_counts="dead_catch").history.catch
    assert dead == pytest.approx((fit.LANDINGS + fit.DISCARDS).sum(0))


def test_the_curve_is_raised_to_the_mean_of_the_deviations(load):
    stock = load()
    rise = np.exp(fit.DEVIATIONS).mean()
    for spawning in (100.0, 3000.0):
        median = fit.ALPHA * spawning / (fit.BETA + spawning)
        assert drawn(stock).stock_recruit.recruitment(spawning) == pytest.approx(rise * median)
    assert drawn(stock).history.recruitment_deviation == pytest.approx(
        fit.DEVIATIONS - np.log(rise)
    )
    assert any(f"multiplied by {rise:.3g}" in note for note in stock.notes)


def test_a_steepness_of_one_gives_mean_recruits_that_can_still_collapse(load):
    stock = load({"SR.parms$SR.steepness": 1, "SR.parms$SR.beta": 0})
    curve, mean = drawn(stock).stock_recruit, fit.NUMBERS[:, 0].mean()
    assert curve.recruitment(fit.SPAWNING.min()) == pytest.approx(mean)
    assert curve.recruitment(0.1 * curve.b0) == pytest.approx(mean / 2)
    assert any("steepness is 1" in note for note in stock.notes)


def test_indices_keep_their_numbers_and_years_and_have_asaps_catchability(load):
    stock = load()
    assert list(stock.observations.indices) == ["index_1", "index_3", "index_4"]
    assert stock.observations.indices["index_1"].years.tolist() == [2001, 2002, 2003, 2006, 2008]
    processes = drawn(stock).indices.values()
    assert [each.catchability for each in processes] == pytest.approx([0.002, 0.01, 0.03])
    assert [each.sd for each in processes] == pytest.approx([0.1] * 3)
    assert [each.fleet for each in processes] == [None, "fishery_1", None]
    assert any("Switched off" in note and "index_2" in note for note in stock.notes)


def test_an_index_on_a_fleet_that_releases_fish_sees_those_that_live_too(load):
    stock = load({"control.parms$index.sel.choice": [-1, 2, -1]})
    process = drawn(stock).indices["index_3"]
    assert process.fleet is None
    assert process.selectivity[0] == pytest.approx(fit.SELECTIVITY[1][-1])


def test_age_samples_are_in_numbers_and_in_the_years_that_had_a_size(load):
    stock = load()
    ages, seen = stock.observations.ages, (fit.NUMBERS * fit.SURVEY)[-1]
    assert {name: len(each.years) for name, each in ages.items()} == {
        "fishery_1": 8,
        "fishery_2": 2,
        "index_1": 5,
    }
    assert ages["index_1"].proportions[-1, 0] == pytest.approx(seen / seen.sum())
    process = drawn(stock).ages["fishery_1"]
    assert (process.sample_size, process.stated_size) == pytest.approx((16, 50))


def test_a_fleet_that_is_not_directed_goes_on_when_the_fishery_closes(load):
    stock = load({"control.parms$directed.fleet": [1, 0]})
    world = replicate_of(stock).start()
    world.advance(0.0)
    assert drawn(stock).bycatch_f[1] == pytest.approx((fit.KEPT[1] + fit.DISCARDED[1])[-1].max())
    assert world.removals()[1] > 0
    assert any("Not directed" in note and "fishery_2" in note for note in stock.notes)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"options$Freport.wtopt": 3}, "weighted that mean by biomass"),
        ({"options$isfecund": 1}, "is not a weight"),
        ({"catch.obs": fit.LANDINGS * 1.25}, "up to 20% from the observed"),
        ({"control.parms$index.month": [10, -1, 0]}, "index_4 is in month 0"),
        ({"fleet.discard.Neff.init": np.ones((2, 8))}, "samples of discards are left out"),
    ],
)
def test_what_differs_from_asap_has_a_note(load, changes, note):
    assert not any(note in each for each in load().notes)
    assert any(note in each for each in load(changes).notes)


def test_fleets_that_asap_gives_one_name_are_told_apart_by_their_places(load):
    stock = load(edit=lambda text: text.replace("fleet1", "fleet0").replace("fleet2", "fleet0"))
    assert stock.observations.catch == pytest.approx(fit.LANDINGS.T)


def test_a_folder_stands_for_its_only_file_however_that_was_saved(tmp_path):
    text = r_text(asap_output()).replace("\n", "\r\n").replace(".Dim = c(8,4)", "dim = c(8L, 4L)")
    (tmp_path / "a.rdat").write_text(text, encoding="utf-16", newline="")
    assert load_stock(tmp_path).observations.catch == pytest.approx(fit.LANDINGS.T)
    (tmp_path / "b.Rdat").write_text(text)
    with pytest.raises(InputError, match=r"one \.rdat"):
        load_stock(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('list(parms = print("hello"))', r"line 1: print\(\.\.\.\) is R code, which is never run"),
        ("list(a = c(1,\n2", "line 2: expected a comma or a closing bracket, but the file ends"),
        ("list(a = 1); list()", "expected the end of the file"),
        ("list(" * 50, "past the limit of 20"),
        ("list(a = 1:999999999)", "by at most 1,000"),
        ("structure(c(1, 2, 3), .Dim = c(2, 2))", "is 2 by 2, with 3 values"),
        ("list(info = 1)", "not the output of ASAP3"),
        ("", "expected a value, but the file ends"),
    ],
)
def test_other_text_is_refused(load, text, message):
    with pytest.raises(InputError, match=rf"run\.RDAT: .*{message}"):
        load(edit=lambda _: text)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"M.age": np.where(fit.YEARS[:, None] == 2003, np.nan, fit.M)}, "nan in 2003 at age 1"),
        ({"M.age": fit.M.T}, "M.age has 4 by 8 numbers; expected 8 by 4"),
        ({"M.age": fit.M * [1, 2, 1, 1]}, "in 2002 there are .* of age 3"),
        ({"SSB": fit.SPAWNING * 1.05}, "spawning biomass in"),
        ({"index.obs": {}}, r"index.obs\$ind01 is missing"),
    ],
)
def test_values_that_cannot_be_are_refused_by_name(load, changes, message):
    with pytest.raises(InputError, match=message):
        load(changes)


def test_a_file_past_the_limit_is_refused(load, monkeypatch):
    monkeypatch.setattr(asap, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="the limit is 100"):
        load(edit=lambda text: f"{text}# unlike any other")

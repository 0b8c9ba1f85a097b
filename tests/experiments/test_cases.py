"""Small experiments that once gave plausible wrong numbers. Each is a folder of `cases`."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from typer.testing import CliRunner

from experiments import Results, load_experiment, report, run
from experiments.cli import app
from experiments.reports.tables.study_tables import conclusions
from experiments.running.managing import manage
from experiments.store.chunks import Cell
from experiments.store.reading import Store
from mse import InputError, Streams
from operating_models import Replicate

CASES = Path(__file__).parent / "cases"


def case(name, file="experiment"):
    return load_experiment(CASES / name / f"{file}.toml")


def edited(name, folder, *pairs, file="experiment"):
    text = (CASES / name / f"{file}.toml").read_text()
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    tomllib.loads(text)
    for table in (CASES / name).iterdir():
        (folder / table.name).write_bytes(table.read_bytes())
    (folder / "edited.toml").write_text(text)
    return folder / "edited.toml"


def first(experiment, model, procedure):
    """The true reference points and the results of the first replicate."""
    streams = Streams(experiment.seed, 0)
    replicate = Replicate(experiment.operating_models[model], streams, experiment.years)
    record = manage(replicate, experiment.procedure_for(model, procedure), streams)
    assert not record.first_failure
    return replicate.start().truth(), record.columns()


def checked(file):
    return CliRunner().invoke(app, ["check", str(file)])


def test_an_allocation_between_like_fleets_changes_no_reference_point():
    truth, _ = first(case("allocation-msy-zero"), "shares_of_catch", "fmsy")
    assert (truth.fmsy, truth.msy, truth.bmsy) == pytest.approx((0.003484, 175.013, 23422.9), 2e-4)


def test_under_pope_fmsy_is_sought_until_the_fleets_together_take_every_fish_of_an_age():
    experiment = case("allocation-under-pope")
    stock = experiment.operating_models["a"].stock.draw(np.random.default_rng(0))
    (trawl, line), weight = stock.selectivity[:, 0], stock.biology.weight[0, 0]

    def rates(of_trawl):
        return of_trawl, ((1 - of_trawl * trawl) / line).min()

    def share_of_trawl(of_trawl):
        taken = np.array(rates(of_trawl))[:, None] * [trawl, line]
        survival = math.exp(-0.2) * (1 - taken.sum(axis=0))
        alive = np.append(1, survival[:-1].cumprod())
        alive[-1] /= 1 - survival[-1]
        catches = taken @ (alive * weight)
        return catches[0] / catches.sum()

    # The line takes such old fish that the yield is still rising there.
    highest = sum(rates(brentq(lambda u: share_of_trawl(u) - 0.02, 0, 0.5)))
    assert first(experiment, "a", "closed")[0].fmsy == pytest.approx(highest, rel=1e-5)
    assert (
        "allows a rate of only" in checked(CASES / "allocation-under-pope/experiment.toml").stdout
    )


def test_a_truth_with_no_b0_is_refused():
    done = checked(CASES / "b0-zero/experiment.toml")
    assert done.exit_code == 2
    assert "reference_years = [2040, 2050], the stock cannot replace itself" in done.stderr


def test_a_truth_with_no_b0_in_some_replicates_is_refused_before_any_work(tmp_path, client):
    steepness = "steepness = { lower = 0.68, upper = 0.95 }"
    file = edited("b0-zero", tmp_path, "steepness = 0.7", steepness)
    experiment = load_experiment(file, replicates=60)
    assert first(experiment, "a", "closed")[0].b0 > 0
    with pytest.raises(InputError, match=r"in replicate \d+, .* cannot replace itself"):
        run(experiment, tmp_path / "out.zarr", client=client, progress=False)
    assert not (tmp_path / "out.zarr" / "catch").exists()


def test_a_truth_below_its_threshold_of_depensation_has_no_b0(tmp_path):
    file = edited("b0-zero", tmp_path, "2.5 }", "1.8 }\ndepensation = 0.4")
    assert "cannot replace itself" in checked(file).stderr


@pytest.mark.slow
def test_an_old_stores_metrics_are_withheld_where_one_replicate_has_no_bmsy(tmp_path, client):
    out = tmp_path / "out.zarr"
    run(case("allocation-msy-zero"), out, client=client, progress=False)
    Store(out).chunks.write(Cell("shares_of_catch", "fmsy"), [1], {"bmsy": np.zeros(1)})
    results = Results(out)
    values = results.table().set_index(["operating_model", "procedure", "metric"])["value"]
    assert math.isnan(values["shares_of_catch", "take_all", "p_healthy"])
    assert values["shares_of_f", "take_all", "p_healthy"] == pytest.approx(1 / 30)
    assert values["shares_of_catch", "take_all", "p_above_40_b0"] == pytest.approx(1 / 30)
    assert "pass" not in set(results.front()["verdict"])
    told = "In 1 of 2 replicates of shares_of_catch a true reference point is zero"
    assert told in " ".join(map(str, conclusions(results)))
    assert told in report(out, tmp_path / "out.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_an_fmsy_that_max_f_forbids_is_told_with_its_count_of_replicates(tmp_path, client):
    assert "FMSY is 1.2, but max_f = 3 allows a rate of only 0.95" in (
        checked(CASES / "fmsy-unreachable/experiment.toml").stdout
    )
    file = edited("fmsy-unreachable", tmp_path, "r = 1.2", "r = { lower = 0.3, upper = 1.2 }")
    results = run(
        load_experiment(file, replicates=20), tmp_path / "out.zarr", client=client, progress=False
    )
    count = int((results.dataset["fmsy"] > 1 - math.exp(-3)).sum())
    assert 0 < count < 20
    told = f"In {count} of 20 replicates of a, FMSY is above what max_f allows"
    assert told in " ".join(map(str, conclusions(results)))


@pytest.mark.parametrize(("model", "b0"), [("last_weights", 33_200), ("mean_weights", 40_760)])
def test_a_stated_depletion_is_of_the_b0_that_rules_use(model, b0):
    truth, _ = first(case("stated-depletion-other-b0"), model, "forty_ten")
    assert (truth.b0, truth.spawning_biomass) == pytest.approx((b0, 0.3 * b0))


def test_two_values_of_b0_are_told_with_the_depletion_on_each(tmp_path):
    pair = "weight_years = [2011, 2020]", "reference_years = [1991, 2020]"
    shown = checked(edited("stated-depletion-other-b0", tmp_path, *pair)).stdout
    assert "33,200 t" in shown
    assert "depletion of 0.300 of that. It is 0.199 of the stated stock's 50,000 t" in shown
    # The mean weights are 0.945 of the first year's, and B0 falls by 1.12 times as much.
    assert f"depletion of {9960 / (50_000 * (1 - 1.12 * 0.055)):.3f} of that" in shown


@pytest.mark.parametrize(
    "pairs",
    [
        (),
        ("[1, 1, 1, 0, 0, 0]", "[0.4, 0.4, 0.4, 0, 0, 0]", "0, 1, 1, 1]", "0, 0.4, 0.4, 0.4]"),
        ("[1, 1, 1, 1, 1, 1]", "[0.3, 0.3, 0.3, 0.3, 0.3, 0.3]"),
    ],
)
@pytest.mark.parametrize("model", ["one_fleet", "two_fleets"])
def test_at_m_every_fish_dies_as_fast_from_fishing_as_from_nature(tmp_path, model, pairs):
    experiment = load_experiment(edited("target-m-diluted", tmp_path, *pairs))
    _, found = first(experiment, model, "f_equals_m")
    assert found["catch"][0] == pytest.approx(18_685, abs=0.5)
    assert found["spawning_biomass"][-1] == pytest.approx(10_316, abs=0.5)


def test_an_index_rule_keeps_to_its_series_as_late_data_arrive():
    experiment = case("index-rule-switches-series", "late_series")
    tacs = [first(experiment, "a", name)[1]["tac"] for name in ("default_series", "acoustic")]
    assert tacs[0].tolist() == tacs[1].tolist()


def test_series_that_tie_after_the_lag_are_not_chosen_among():
    with pytest.raises(InputError, match=r"say which series.*several run to 2019"):
        case("index-rule-switches-series")


def test_nor_are_they_for_an_interim_rule_though_they_part_by_its_first_year(tmp_path):
    pairs = (
        ', series = "cpue"',
        "",
        "start = 1991, sd = 0, interval",
        "start = 1992, sd = 0, interval",
    )
    with pytest.raises(InputError, match=r"interim.*say which series.*several run to 2020"):
        load_experiment(edited("interim-hides-survey", tmp_path, *pairs))


def test_an_interim_rule_does_not_hide_the_survey():
    _, found = first(case("interim-hides-survey"), "a", "with_interim")
    assert (found["tac"][-1], found["spawning_biomass"][-1]) == pytest.approx((3557, 13_969), 0.01)


def test_an_interim_rule_may_follow_a_survey_that_begins_with_the_projection(tmp_path):
    _, found = first(case("interim-new-survey-refused"), "a", "p")
    assert found["tac"][0] == found["tac"][1] != found["tac"][2]
    with pytest.raises(InputError, match=r"No observation of 'survey' .* the decision for 2022"):
        load_experiment(edited("interim-new-survey-refused", tmp_path, "2021", "2023"))


@pytest.mark.parametrize(
    "parts", ['rule = { kind = "index_change" }', 'estimator = "production"\nrule = "dfo_zones"']
)
def test_a_lag_that_leaves_no_observation_is_refused(tmp_path, parts):
    file = edited("lag-empty-series", tmp_path, 'rule = { kind = "index_change" }', parts)
    with pytest.raises(InputError, match="With lag = 1, the advice for 2021 has data through 2019"):
        load_experiment(file)


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("start = 2020", "start = 2027"), r"indices\.survey: new observations begin in 2027"),
        (("start = 2020", "in_years = [2205]"), "give a year up to 2026"),
        (
            ("sd = 0.1 }", "sd = 0.1 }\nages.fishery = { start = 2040, sample_size = 9 }"),
            r"ages\.fishery: new observations begin in 2040",
        ),
        (
            ("recruitment_sd = 0", 'recruitment = { kind = "step", factor = 0.5, start = 2030 }'),
            r"stated\.recruitment: start = 2030",
        ),
    ],
)
def test_years_that_never_come_are_refused(tmp_path, pair, message):
    with pytest.raises(InputError, match=message):
        load_experiment(edited("lag-empty-series", tmp_path, *pair, "lag = 1", ""))


def test_survey_years_after_the_projection_are_told(tmp_path):
    file = edited("lag-empty-series", tmp_path, "start = 2020", "in_years = [2018, 2022, 2204]")
    assert "indices.survey.in_years: nothing is observed from 2204 on" in checked(file).stdout


@pytest.mark.parametrize(
    ("r", "depletion"), [(1.6, 0.3), (1.2, 0.1), (1.4, 0.2), (2, 0.45), (2, 0.05)]
)
def test_a_fast_stock_under_pragers_equation_starts_at_its_depletion(tmp_path, r, depletion):
    pairs = "r = 1.6", f"r = {r}", "depletion = 0.3", f"depletion = {depletion}"
    experiment = load_experiment(edited("prager-last-year-wipeout", tmp_path, *pairs))
    truth, _ = first(experiment, "fast", "closed")
    assert truth.spawning_biomass == pytest.approx(1000 * depletion)


def test_a_rate_under_pragers_equation_is_realised_whatever_max_f():
    _, found = first(case("prager-last-year-wipeout", "high_max_f"), "fast", "f_1_5")
    assert found["fishing_mortality"][0] == pytest.approx(1.5)
    left = 500 * math.exp(0.1) / (1 + 0.8 * math.expm1(0.1) / 0.1)
    assert found["spawning_biomass"][1] == pytest.approx(left)


def test_a_change_of_selectivity_spares_the_youngest_fish():
    truth, found = first(case("selectivity-change-clamped"), "by_change", "f04")
    assert (truth.fmsy, truth.msy) == pytest.approx((0.2272, 6192), rel=2e-4)
    assert found["spawning_biomass"][-1] == pytest.approx(7545, abs=1)


@pytest.mark.slow
def test_check_shows_the_sd_that_each_index_will_have(tmp_path):
    shown = checked(edited("future-survey-too-exact", tmp_path, "sd = 0.3", "sd = 0.45")).stdout
    assert shown.count("Index index is simulated with a log SD of") == 2
    assert "a log SD of 0.45; assessors are told a CV of 0.3" in shown

"""Comparing and tuning procedures."""

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import Results
from experiments.cli import app
from experiments.design.overriding import with_setting
from experiments.results.performance import on_front
from mse import Procedure


def fishing(multiplier):
    return {"estimator": "perfect", "rule": {"kind": "constant_f", "multiplier": multiplier}}


def models(hake, **sds):
    return {
        name: {"stock": hake, "recruitment": {"kind": "lognormal", "sd": sd}}
        for name, sd in sds.items()
    }


class FinalCatch:
    def measure(self, run):
        return run["catch"][:, -1]


@pytest.fixture(scope="module")
def compared(study, hake):
    return study(
        replicates=40,
        years=8,
        operating_models=models(hake, calm=0.2, wild=1.2, other=0.6),
        procedures={"light": fishing(0.3), "heavy": fishing(3), "shut": fishing(0)},
        reference_set={"calm": 3, "wild": 1},
        metrics={"final": FinalCatch()},
        objectives={"safe": "P(B > 0.8 BMSY) at least 0.6", "fed": "mean_catch at least 1000"},
    )


def test_weights_and_paired_differences_are_taken_replicate_by_replicate(compared):
    catch = compared.dataset["catch"].sel(year=slice(2010, None)).mean("year")
    pooled = 0.75 * catch.sel(operating_model="calm") + 0.25 * catch.sel(operating_model="wild")
    light, heavy = pooled.sel(procedure=["light", "heavy"]).values
    row = ["operating_model", "procedure", "metric"]
    for table, values in (
        (compared.table(), heavy),
        (compared.differences("light"), heavy - light),
    ):
        found = table.set_index(row).loc["reference set", "heavy", "mean_catch"]
        assert found["value"] == pytest.approx(values.mean())
        assert found["error"] == pytest.approx(values.std(ddof=1) / np.sqrt(40))


def test_objectives_sort_procedures_and_mark_the_robustness_set(compared):
    table = compared.objectives()
    judged = table[table["operating_model"] == "reference set"]
    assert judged["verdict"].tolist() == ["pass", "pass", "fail", "pass", "pass", "fail"]
    assert set(table.loc[table["set"] == "robustness", "operating_model"]) == {"other"}
    overall = compared.front().drop_duplicates("procedure")
    assert overall["verdict"].tolist() == ["pass", "fail", "fail"]


def test_the_front_holds_what_nothing_else_beats():
    scores = np.array([[1, 3], [2, 2], [1, 2], [2, 2], [3, 0], [np.nan, 9]])
    assert on_front(scores) == [True, True, False, True, True, False]


def test_a_store_alone_answers_all_but_what_needs_a_users_code(compared):
    table, again = compared.table(), Results(compared.path)
    final = compared.dataset["catch"].sel(operating_model="calm", procedure="light", year=2017)
    assert table[table["metric"] == "final"]["value"].iloc[0] == pytest.approx(float(final.mean()))
    assert again.table().equals(table[table["metric"] != "final"].reset_index(drop=True))
    assert again.objectives().equals(compared.objectives())


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        ([], "robustness: other"),
        (["differences"], "Paired differences from light"),
        (["errors"], "wild: depletion"),
        (["yearly_errors"], "heavy on calm"),
        (["front", "--csv"], "procedure,metric,value,error,replicates,on_front,verdict"),
    ],
)
@pytest.mark.slow
def test_the_command_prints_any_table_of_a_store(compared, arguments, shown):
    done = CliRunner().invoke(app, ["table", str(compared.path), *arguments])
    assert done.exit_code == 0
    assert shown in done.stdout


def test_new_questions_need_no_new_simulation(study, hake, tmp_path):
    settings = {"replicates": 3, "years": 3, "operating_models": models(hake, om=0.5)}
    settings |= {"procedures": {"light": fishing(0.3)}, "out": tmp_path / "a.zarr"}
    study(**settings)
    written = {path: path.stat().st_mtime_ns for path in (tmp_path / "a.zarr/catch/c").rglob("*")}
    study(**settings, objectives={"steady": "aav at most 5"})
    assert set(Results(tmp_path / "a.zarr").objectives()["objective"]) == {"steady"}
    assert written
    assert written == {path: path.stat().st_mtime_ns for path in written}


@pytest.mark.slow
def test_reported_errors_match_the_spread_over_independent_seeds(study, hake):
    settings = {"replicates": 25, "years": 5, "operating_models": models(hake, om=0.9)}
    settings["procedures"] = {"a": fishing(1), "b": fishing(2)}
    settings["metrics"] = {
        "worst": {"kind": "probability", "event": "B > BMSY", "reading": "worst_year"}
    }
    tables = []
    for seed in range(24):
        results = study(seed=seed, **settings)
        rows = (
            results.table().set_index("metric").iloc[:11],
            results.differences().set_index("metric"),
        )
        tables.append(
            [
                each.loc[["mean_catch", "p_healthy", "aav", "worst"], ["value", "error"]]
                for each in rows
            ]
        )
    values, errors = np.moveaxis(np.array(tables, dtype=float), -1, 0)
    ratios = np.sqrt((errors**2).mean(axis=0)) / values.std(axis=0, ddof=1)
    # The spread of 24 values is itself uncertain by 15%, and three times that is allowed.
    assert ratios == pytest.approx(np.ones_like(ratios), abs=0.45)
    assert ratios.mean() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("objective", "outcome", "tuned_to", "verdict"),
    [
        ("mean_catch at least 30000", "just met", pytest.approx(30_000, abs=400), "pass"),
        ("mean_catch at least 200000", "never met", 100_000, "fail"),
        ("mean_catch at most 200000", "met throughout", 100_000, "pass"),
    ],
)
@pytest.mark.slow
def test_tuning_finds_the_value_that_just_meets_an_objective(
    study, hake, objective, outcome, tuned_to, verdict
):
    results = study(
        replicates=3,
        years=2,
        operating_models=models(hake, om=0.5),
        procedures={"flat": {"rule": {"kind": "constant_catch", "catch": 1}}},
        objectives={"fed": objective},
        tuning={"flat": {"setting": "rule.catch", "between": [0, 100_000], "objective": "fed"}},
    )
    found = Results(results.path).tuning().iloc[0]
    assert (found["outcome"], found["tuned_to"], found["verdict"]) == (outcome, tuned_to, verdict)
    assert results.dataset["procedure"].values.tolist() == [f"flat[catch={found['tuned_to']:g}]"]
    searched = Results(results.path.with_suffix(".tuning.zarr")).dataset
    assert not set(searched["b0"].values.ravel()) & set(results.dataset["b0"].values.ravel())
    assert "On fresh replicates" in CliRunner().invoke(app, ["table", str(results.path)]).stdout


def test_an_operating_model_that_was_taken_out_decides_no_verdict(study, hake, tmp_path):
    settings = {"replicates": 2, "years": 3, "procedures": {"f": fishing(1)}}
    settings |= {"objectives": {"fed": "mean_catch at least 1"}, "out": tmp_path / "a.zarr"}
    study(operating_models=models(hake, old=2), **settings)
    ran = study(operating_models=models(hake, new=0), **settings)
    for results in (ran, Results(ran.path)):
        table = results.objectives().set_index("operating_model")
        assert table.loc["reference set", "value"] == table.loc["new", "value"]
        assert table.loc["old", "set"] == "robustness"


class Doubling:
    def __init__(self, half):
        self.half, self._tac = half, 2 * half

    def advise(self, estimate, observations, context):
        return self._tac


def test_a_plug_in_is_built_again_with_a_tuned_setting():
    tuned = with_setting(Procedure(rule=Doubling(1)), "rule.half", 4)
    assert tuned.rule.advise(None, None, None) == 8


def test_no_overall_verdict_is_given_without_a_users_objective(study, hake):
    objectives = {"easy": "aav at most 5", "hard": {"metric": FinalCatch(), "at_least": 1e9}}
    settings = {"operating_models": models(hake, om=0), "procedures": {"f": fishing(1)}}
    ran = study(replicates=3, years=2, objectives=objectives, **settings)
    assert set(ran.front()["verdict"]) == {"fail"}
    assert Results(ran.path).front()["verdict"].isna().all()
    assert CliRunner().invoke(app, ["table", str(ran.path)]).exit_code == 0

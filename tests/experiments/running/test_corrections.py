import json
from pathlib import Path

import pytest

from estimators import CatchAtAge, Perfect, Production, Tinss
from experiments import Results, Stock, load_experiment, load_stock
from experiments.running import corrections
from experiments.running.corrections import CORRECTIONS, REVISION, Correction
from experiments.running.provenance import describe
from harvest_rules import ConstantCatch, DfoZones, IndexChange, IndexSlope
from mse import InputError, Procedure
from operating_models import OperatingModel

ROBUST = CatchAtAge(gears={"fishery": {"ages": {"likelihood": "robust_normal", "sample_size": 50}}})


def correct(monkeypatch, alters):
    """As a later release would."""
    later = (*CORRECTIONS, Correction("the sums were wrong", alters))
    monkeypatch.setattr(corrections, "CORRECTIONS", later)
    for module in ("run", "resuming"):
        monkeypatch.setattr(f"experiments.running.{module}.REVISION", len(later))


def has_an_estimator(model, procedure):
    return procedure["estimator"] is not None


def test_a_store_that_a_correction_leaves_alone_takes_its_revision(project, monkeypatch):
    assert project.run(replicates=2).dataset.attrs["revision"] == REVISION
    correct(monkeypatch, lambda model, procedure: False)
    assert project.run(replicates=3).dataset.attrs["revision"] == REVISION + 1


def test_nothing_joins_results_that_a_correction_alters_though_they_are_not_asked_for(
    project, monkeypatch
):
    project.run(replicates=2)
    before = project.files()
    correct(monkeypatch, has_an_estimator)
    project.edit("[procedures.mine]", "[procedures.renamed]")
    with pytest.raises(InputError, match=r"mine on steady were made before.*the sums were wrong"):
        project.run(replicates=2)
    assert project.files() == before
    assert Results(project.out).dataset["complete"].all()


def test_a_store_of_a_later_revision_opens_and_is_not_added_to(project):
    project.run(replicates=2)
    root = json.loads((project.out / "zarr.json").read_text())
    root["attributes"]["revision"] = REVISION + 1
    (project.out / "zarr.json").write_text(json.dumps(root))
    assert project.run(replicates=2).dataset.attrs["revision"] == REVISION + 1
    with pytest.raises(InputError, match="upgrade to a newer fishmse"):
        project.run(replicates=3)


def test_the_robust_normal_counts_wherever_it_is_fitted_and_nowhere_else(hake):
    def alters(stock, estimator):
        procedure = Procedure(estimator=estimator, rule=ConstantCatch(catch=0))
        return CORRECTIONS[0].alters(describe({"stock": stock}), describe(procedure))

    fitted = Stock(name="fitted", observations=hake.observations, estimator=ROBUST)
    given = load_stock("pop")
    given.estimator = ROBUST
    assert alters(hake, ROBUST)
    assert alters(fitted, None)
    assert alters(Stock.pool([fitted, fitted]), None)
    assert alters(given, CatchAtAge())
    assert not alters(given, hake.estimator)
    assert not alters(hake, CatchAtAge())


def test_the_manual_has_a_row_for_each_correction():
    page = (Path(__file__).parents[3] / "docs/upgrading.md").read_text(encoding="utf-8")
    for revision, correction in enumerate(CORRECTIONS, start=1):
        assert f"| {revision} | {correction.what}".lower() in page.lower()


@pytest.mark.parametrize(
    ("case", "model", "procedure", "revisions"),
    [
        ("allocation-msy-zero/experiment", "shares_of_catch", "fmsy", [2]),
        ("allocation-msy-zero/experiment", "shares_of_f", "fmsy", []),
        ("stated-depletion-other-b0/experiment", "last_weights", "forty_ten", [3]),
        ("target-m-diluted/experiment", "two_fleets", "f_equals_m", [5]),
        ("target-m-diluted/experiment", "two_fleets", "fmsy", []),
        ("index-rule-switches-series/late_series", "a", "default_series", [7]),
        ("index-rule-switches-series/late_series", "a", "trawl", []),
        ("interim-hides-survey/experiment", "a", "with_interim", [8]),
        ("interim-new-survey-refused/experiment", "a", "p", []),
        ("prager-last-year-wipeout/experiment", "fast", "closed", [9]),
        ("selectivity-change-clamped/experiment", "by_change", "f04", [10]),
    ],
)
def test_a_correction_counts_where_it_alters_results(case, model, procedure, revisions):
    experiment = load_experiment(Path(__file__).parents[1] / "cases" / f"{case}.toml")
    parts = describe(experiment.operating_models[model]), describe(experiment.procedures[procedure])
    assert [n for n in range(2, 11) if CORRECTIONS[n - 1].alters(*parts)] == revisions


@pytest.mark.parametrize(
    ("estimator", "points", "growth", "revisions"),
    [
        (CatchAtAge(), "true", None, [6]),
        (CatchAtAge(), "first", {"factor": 0.5}, [4, 6]),
        (Production(), "first", {"factor": 0.5}, []),
        (Perfect(), "true", None, []),
    ],
)
def test_a_correction_of_estimates_counts_by_the_estimator(
    hake, estimator, points, growth, revisions
):
    model = OperatingModel(stock=hake, changes={"growth": growth})
    procedure = Procedure(estimator=estimator, rule=DfoZones(), reference_points=points)
    parts = describe(model), describe(procedure)
    assert [n for n in range(2, 11) if CORRECTIONS[n - 1].alters(*parts)] == revisions


def test_the_biomass_at_an_spr_may_have_been_zero_whatever_the_estimator(hake):
    procedure = Procedure(estimator=Perfect(), rule=DfoZones(reference="spr20"))
    assert CORRECTIONS[3].alters(describe(OperatingModel(stock=hake)), describe(procedure))


@pytest.mark.parametrize(
    ("stock", "estimator", "keep", "revisions"),
    [
        ("hake", Tinss(), ["intervals"], []),
        ("hake", CatchAtAge(), [], [11]),
        ("yellowmouth", Perfect(), [], []),
        ("redfish", Production(), [], []),
        ("hake", Production(), ["intervals"], [12]),
        ("hake", Production(process_sd=0), [], [12]),
        ("hake", Tinss(reference_weights="last"), ["intervals"], [13]),
    ],
)
def test_the_estimators_corrections_count_where_they_are_fitted(stock, estimator, keep, revisions):
    model = describe(OperatingModel(stock=load_stock(stock)))
    procedure = describe(Procedure(estimator=estimator, rule=DfoZones())) | {"keep": keep}
    found = [n for n in (11, 12, 13) if CORRECTIONS[n - 1].alters(model, procedure)]
    assert found == revisions


def test_the_correction_of_laplace_draws_counts_wherever_they_may_have_moved(hake):
    def alters(stock, estimator=None):
        procedure = Procedure(estimator=estimator, rule=ConstantCatch(catch=0))
        return CORRECTIONS[13].alters(describe({"stock": stock}), describe(procedure))

    def fitted(estimator):
        return Stock(name="hake", observations=hake.observations, estimator=estimator)

    laplace = {"method": "laplace"}
    assert alters(fitted(CatchAtAge()))
    assert alters(fitted(Tinss()))
    assert alters(fitted(Production(process_sd=0)))
    assert alters(fitted(Tinss()).conditioned("posterior").sampled(**laplace))
    assert alters(hake, Tinss(posterior=laplace))
    assert alters(fitted(Tinss(posterior=laplace)).conditioned("mode"), Tinss())
    assert not alters(hake, Tinss())
    assert not alters(fitted(Production()))
    assert not alters(fitted(CatchAtAge()).conditioned("mode"))
    assert not alters(fitted(CatchAtAge()).conditioned("posterior"))
    assert not alters(load_stock("yellowmouth"))


@pytest.mark.parametrize(
    ("rule", "interim", "altered"),
    [
        (IndexChange(series="b"), IndexChange(series="a"), True),
        (IndexChange(series="b"), IndexSlope(), True),
        (IndexChange(series="a"), IndexChange(series="a"), False),
        (IndexSlope(series="b"), IndexChange(series="a"), False),
        (IndexChange(series="b"), None, False),
    ],
)
def test_the_correction_of_a_change_counted_twice_needs_two_series(rule, interim, altered):
    procedure = Procedure(rule=rule, interim=interim, interval=3)
    assert CORRECTIONS[14].alters({}, describe(procedure)) is altered


@pytest.mark.parametrize(
    ("case", "model", "altered"),
    [("allocation-under-pope", "a", True), ("allocation-msy-zero", "shares_of_catch", False)],
)
def test_the_correction_of_an_allocated_fmsy_needs_popes_approximation(case, model, altered):
    experiment = load_experiment(Path(__file__).parents[1] / "cases" / case / "experiment.toml")
    assert CORRECTIONS[15].alters(describe(experiment.operating_models[model]), {}) is altered

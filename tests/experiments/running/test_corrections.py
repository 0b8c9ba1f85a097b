import json
from pathlib import Path

import pytest

from estimators import CatchAtAge
from experiments import Results, Stock, load_stock
from experiments.running import corrections
from experiments.running.corrections import CORRECTIONS, REVISION, Correction
from experiments.running.provenance import describe
from harvest_rules import ConstantCatch
from mse import InputError, Procedure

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

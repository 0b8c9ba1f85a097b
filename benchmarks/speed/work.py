"""The loops that are timed, each an experiment with one operating model and one procedure."""

import tomllib
from pathlib import Path

from experiments import Experiment, bundled

MATCHED = Path(__file__).with_name("matched.toml")
POSTERIOR = {"draws": 400, "chains": 2, "effective_draws": 100}


def matched_tables(procedure, *, history=50, years=30, ages=20, **estimator):
    """The matched work, at another size or with some of the estimator's settings changed."""
    tables = tomllib.loads(MATCHED.read_text(encoding="utf-8"))
    model, chosen = tables["operating_models"]["matched"], tables["procedures"][procedure]
    first = 2021 - history
    model["stock"]["stated"]["years"][0] = first
    model["indices"]["survey"]["start"] = model["ages"]["fishery"]["start"] = first
    model["stock"]["biology"]["ages"][1] = ages - 1
    if procedure == "catch_at_age":
        chosen["estimator"]["deviations"]["first_year"] = first - (ages - 1)
        chosen["estimator"]["gears"]["survey"]["selectivity"]["by_age"] = [1] * ages
    chosen.get("estimator", {}).update(estimator)
    return tables | {"years": years, "procedures": {procedure: chosen}}


def matched(procedure, **changes):
    return Experiment.model_validate(matched_tables(procedure, **changes))


def episodic(stock, **estimator):
    """The hake example's episodic recruitment and 40:10 rule, on any bundled stock."""
    tables = tomllib.loads(bundled.examples()["hake"].read_text(encoding="utf-8"))
    model = tables["operating_models"]["episodic"] | {"stock": stock}
    procedure = tables["procedures"]["tinss_40_10"] | {"estimator": estimator}
    return Experiment(
        replicates=1, years=30, operating_models={stock: model}, procedures={"timed": procedure}
    )


def parts_of(experiment):
    """The name of the operating model, and the procedure as it runs there."""
    (model,), (procedure,) = experiment.operating_models, experiment.procedures
    return model, experiment.procedure_for(model, procedure)

"""Experiment files."""

from pathlib import Path

from experiments import bundled
from experiments.design.experiment import Experiment
from experiments.files.toml_file import locate, problems_of, read_toml


def load_experiment(experiment: str | Path, *, replicates: int | None = None) -> Experiment:
    """Read a bundled example by name, or an experiment file, with all that it refers to."""
    path = locate(experiment, bundled.examples(), "example", Path())
    tables = read_toml(path)
    if replicates is not None:
        tables["replicates"] = replicates
    with problems_of(path):
        return Experiment.model_validate(tables, context={"folder": path.parent, "stocks": {}})

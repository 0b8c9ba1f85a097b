"""The input files of other assessment programs, as observations and `catch_at_age` settings."""

from pathlib import Path
from typing import Any

from experiments.files.assessments.awatea import looks_like_awatea, read_awatea
from experiments.files.assessments.synthesis import read_synthesis, starter_of
from mse.contracts.observations import Observations
from mse.errors import InputError


def is_assessment(path: Path) -> bool:
    """Whether it is a Stock Synthesis folder or starter file, or seems to be an Awatea file."""
    return starter_of(path) is not None or looks_like_awatea(path)


def read_assessment(path: Path) -> tuple[Observations, dict[str, Any]]:
    """The observations, and the [estimator] table that a stock file would need."""
    if (starter := starter_of(path)) is None and path.is_dir():
        raise InputError(f"{path}: expected a Stock Synthesis folder, but it has no starter.ss.")
    observations, settings = read_synthesis(starter) if starter else read_awatea(path)
    return observations, {"kind": "catch_at_age", **settings}

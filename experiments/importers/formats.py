"""The formats that are read, and which of them a path is in."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from experiments.importers.arrays.reading import find_arrays, read_arrays
from experiments.importers.asap.history import find_rdat, read_rdat
from experiments.importers.awatea import inputs as awatea
from experiments.importers.synthesis.folder import find_report, find_starter
from experiments.importers.synthesis.inputs.starter import read_inputs
from experiments.importers.synthesis.report.stock import read_report
from mse.contracts.given_history import GivenHistory
from mse.contracts.observations import Observations
from mse.errors import InputError


class InputFormat(NamedTuple):
    """A program's inputs, which we fit again."""

    find: Callable[[Path], Path | None]
    """The file to read, if a path is in this format."""
    read: Callable[[Path], tuple[Observations, dict[str, Any]]]
    """The observations, and the settings of `catch_at_age`."""


class OutputFormat(NamedTuple):
    """A program's own fit, which serves as the truth as it stands."""

    find: Callable[[Path], Path | None]
    read: Callable[[Path], Iterable[GivenHistory]]
    """One for each draw."""
    origin: str
    """Ends the sentence "NAME is ..."."""
    beside: Callable[[Path], Iterable[Path]] = lambda _: ()
    """Any other files that `read` opens, which are as much a part of the stock."""


INPUTS = (InputFormat(find_starter, read_inputs), InputFormat(awatea.find_input, awatea.read_input))
OUTPUTS = (
    OutputFormat(find_report, read_report, "the report of a Stock Synthesis fit"),
    OutputFormat(find_rdat, read_rdat, "the output of an ASAP fit"),
    OutputFormat(find_arrays, read_arrays, "a file of arrays"),
)


def find_output(path: Path) -> tuple[OutputFormat, Path] | None:
    """The format and the file of a fit that a path is, or that its folder holds."""
    return next(((each, file) for each in OUTPUTS if (file := each.find(path))), None)


def is_assessment(path: Path) -> bool:
    """Whether a path is, or holds, some program's inputs."""
    return any(each.find(path) for each in INPUTS)


def read_assessment(path: Path) -> tuple[Observations, dict[str, Any]]:
    """The observations, and the [estimator] table that a stock file would need."""
    found = next(((each.read, file) for each in INPUTS if (file := each.find(path))), None)
    if found is None and path.is_dir():
        raise InputError(f"{path}: expected a Stock Synthesis folder, but it has no starter.ss.")
    # Awatea's files have no set name or mark, so its reader is the one to say what is amiss.
    read, file = found or (awatea.read_input, path)
    observations, settings = read(file)
    return observations, {"kind": "catch_at_age", **settings}

"""The starter file, which names the data and control files."""

from pathlib import Path
from typing import Any

from experiments.importers.admb.values import Values
from experiments.importers.synthesis.folder import named
from experiments.importers.synthesis.inputs.control import read_control
from experiments.importers.synthesis.inputs.data import read_data
from mse.contracts.observations import Observations
from mse.errors import InputError

_VERSION = 3.30


def read_inputs(starter: Path) -> tuple[Observations, dict[str, Any]]:
    """The fleets and surveys keep their names."""
    file, paths = Values(starter), []
    for what in ("the name of the data file", "the name of the control file"):
        name = file.word(what)
        paths.append(named(starter.parent, name))
        if not paths[-1].is_file():
            file.place.fail(f"expected {what}, but there is no file {name[:80]!r} beside this one.")
    file.code("where parameters start", 0, refused={1: "values from the parameter file"})
    file.whole("the detail of the display", 0, 2)
    if file.whole("the detail of the report", 0, 3) == 3:
        while file.whole("the number of a report, or -999") != -999:
            pass
    file.numbers(5, "a switch for output, priors or soft bounds", 0, 4)
    file.whole("the number of data files to write", 0)
    last_phase = file.whole("the last phase", -1)
    file.numbers(3, "the burn-in, the thinning or the jitter", 0)
    file.numbers(2, "the first or last year with standard errors")
    file.numbers(file.whole("the number of other such years", 0, 1000), "such a year")
    file.number("the convergence criterion", 0)
    file.only(0, "the retrospective year", "a starter file's retrospective run")
    # What is left shapes the reports alone, and its length depends on the release.
    file.numbers(8, "a setting of the reports")
    while file.number("3.30, which ends the starter file") != _VERSION:
        pass
    try:
        return read_control(Values(paths[1]), read_data(Values(paths[0])), last_phase)
    except OverflowError:
        raise InputError(f"{paths[1]}: a parameter is too large to compute with.") from None

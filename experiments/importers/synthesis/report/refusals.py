"""What Stock Synthesis can model, and an operating model can neither model nor fold."""

import re

from experiments.importers.synthesis.report.recruitment import curve_code, varying
from experiments.importers.synthesis.report.sections import Report
from experiments.importers.synthesis.report.tables import Tables
from mse.errors import InputError

_NEEDED = (
    "DEFINITIONS",
    "PARAMETERS",
    "TIME_SERIES",
    "SPAWN_RECRUIT",
    "AGE_SELEX",
    "NUMBERS_AT_AGE",
)
# The program writes these whenever its table of contents says so.
_PROMISED = ("CATCH_AT_AGE", "Natural_Mortality", "MEAN_BODY_WT(Begin)")
_CURVES = range(1, 11)
_STEEPNESS_MAY_VARY = (1, 2, 3, 6)


def refuse_what_is_incomplete(report: Report) -> None:
    """Raise an InputError that names every section that is missed."""
    if report.before(3, 24):
        version = "{}.{:02}".format(*report.version)
        raise InputError(f"this is a report of Stock Synthesis {version}; 3.24 or later is needed")
    promised = (each for each in _PROMISED if report.promises(each))
    if absent := [each for each in (*_NEEDED, *promised) if each not in report]:
        raise InputError(
            f"there is no section {', '.join(absent)}. Give the whole report of a run of Stock "
            "Synthesis 3.24 or later, with detailed output set to 1 in starter.ss."
        )
    if report.cut_short:
        raise InputError("the file ends in the middle of a line, so it was cut short")


def refuse_what_is_not_modelled(tables: Tables) -> None:
    """Raise an InputError that names every such feature."""
    found, code, changing = [], curve_code(tables), varying(tables)
    if code not in _CURVES:
        found.append(f"a stock-recruit curve of an unknown kind (option {code})")
    if len(changing) > 1:
        found.append("R0 and the shape of the stock-recruit curve that both vary in time")
    elif "steepness" in changing and code not in _STEEPNESS_MAY_VARY:
        found.append(f"a shape that varies in time, in stock-recruit option {code}")
    cycles = [row for label, row in tables.parameters.items() if re.match("RecrDev_Cycle", label)]
    found += [f"a cycle in recruitment (line {row.line})" for row in cycles[:1]]
    years, peeled = tables.model.years, tables.report.stated("DEFINITIONS", r"\nRetro_year:")
    if peeled is not None and years[0] <= peeled < years[-1]:
        found.append(
            f"years to {years[-1]} that were fitted to no data after {peeled:.0f}, as it is a "
            "retrospective peel (give the run with no peel, or one whose end year is that year)"
        )
    if found:
        raise InputError(f"an operating model cannot have what this model has: {'; '.join(found)}")

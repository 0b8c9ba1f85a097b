"""What Stock Synthesis can model and an operating model cannot."""

import re

from experiments.importers.synthesis.conventions import FleetType
from experiments.importers.synthesis.report.sections import Report
from mse.errors import InputError

_ONLY_ONE = {
    "N_areas": "areas",
    "N_seasons": "seasons",
    "N_bio_patterns": "growth patterns",
    "N_platoons": "platoons",
}
_PARAMETERS = {
    r"Herm_": "hermaphroditism",
    r"SR_(?!LN\(R0\)|BH_steep(?!_derived)|Ricker_beta|sigmaR|regime|autocorr)": (
        "a stock-recruit curve other than Beverton-Holt by steepness or Ricker"
    ),
    r"SR_(LN\(R0\)|BH_steep|Ricker_beta)_(?!derived)": "a stock-recruit curve that varies in time",
}


def refuse_what_is_not_modelled(report: Report) -> None:
    """Raise an InputError that names every such feature."""
    found = [
        f"{count:g} {name} ({label})"
        for label, name in _ONLY_ONE.items()
        if (count := report.definition(label)) != 1
    ]
    if report.definition("Spawn_timing_in_season", "spawntiming as frac. of year") != 0:
        found.append("spawning after the start of the year (Spawn_month)")
    for row in report.table("DEFINITIONS", "Fleet", "fleet_type"):
        if row.number("fleet_type") == FleetType.PREDATOR:
            found.append(f"a predator fleet, {row.text('Fleet_name')} (line {row.line})")
    parameters = report.table("PARAMETERS", "Num", "Label")
    for pattern, name in _PARAMETERS.items():
        matches = [row for row in parameters if re.match(pattern, row.text("Label"))]
        found += [f"{name} ({row.text('Label')}, line {row.line})" for row in matches[:1]]
    for row in parameters:
        uneven = row.text("Label").startswith("FracFemale") and row.number("Value") != 0.5
        if uneven and report.definition("N_sexes") == 2:
            found.append(f"recruits that are not half female (line {row.line})")
    for row in report.table("RECRUITMENT_DIST", "Settle#"):
        if row.number("Settle_Month") != 1 or row.number("Age") != 0:
            found.append(f"recruits that settle after the start of the year (line {row.line})")
    found += _discards(report)
    if found:
        raise InputError(f"an operating model cannot have what this model has: {'; '.join(found)}")


def _discards(report: Report) -> list[str]:
    for row in report.table("TIME_SERIES", "Area", "Yr"):
        for heading in row.cells if row.text("Era") == "TIME" else ():
            fleet = heading.removeprefix("sel(b):_")
            if fleet != heading and row.number(f"retain(B):_{fleet}") < 0.999 * row.number(heading):
                return [f"retention and discards (fleet {fleet}, line {row.line})"]
    return []

"""The equilibria that a report states: its targets, and the rows of its yield profile."""

import re
from typing import Literal, NamedTuple

import numpy as np

from experiments.importers.synthesis.report.sections import Row, key
from experiments.importers.synthesis.report.tables import Tables
from mse.arrays import Bools, Floats

_SECTION = "SPR/YPR_Profile"
Kind = Literal["spr", "depletion", "msy"]
_LABELS: dict[Kind, str] = {"depletion": "Btgt", "spr": "SPR(?:tgt)?", "msy": "MSY"}


class Target(NamedTuple):
    """As DERIVED_QUANTITIES has it."""

    kind: Kind
    spawning_biomass: float
    dead_catch: float


class Point(NamedTuple):
    """A row of the profile."""

    f: float
    """Summed over fleets and seasons, but for bycatch at a fixed F."""
    spawning_biomass: float
    recruits: float
    dead_catch: Floats
    """[fleet]"""


def stated_targets(tables: Tables, b0: float) -> list[Target]:
    """Those at which the stock lives and is fished. A failed search may end in neither."""
    found = (
        Target(
            kind,
            tables.derived(f"SSB_{label}"),
            tables.derived(f"Dead_Catch_{label}", f"TotYield_{label}"),
        )
        for kind, label in _LABELS.items()
    )
    return [
        each for each in found if 1e-3 < each.spawning_biomass / b0 < 0.999 and each.dead_catch > 0
    ]


def is_true_msy(tables: Tables, targets: list[Target]) -> bool:
    """Whether its "MSY" is the greatest dead catch, and not another target or another yield."""
    msy = next((each for each in targets if each.kind == "msy"), None)
    if msy is None:
        return False
    if basis := _msy_basis(tables):
        return bool(re.search("maximize_dead_catch|calculate_FMSY", basis))
    others = [each.dead_catch for each in targets if each is not msy]
    return max([*others, tables.derived("Dead_Catch_F01")]) < msy.dead_catch


def why_not_msy(tables: Tables, targets: list[Target], found: list[Point], counted: Bools) -> str:
    """Why its "MSY" is not the peak of the yield curve, or nothing if it is."""
    if not any(each.kind == "msy" for each in targets):
        return "its search for MSY ended with no stock or no fishing"
    if not is_true_msy(tables, targets):
        basis = _msy_basis(tables) or "another of its targets yields as much"
        return f"it stands for something other than the greatest dead catch ({basis})"
    if peak := higher_peak(found, targets[-1], counted):
        return f"its own profile yields more at {peak.spawning_biomass:,.6g}. Ours is at the peak"
    return ""


def _msy_basis(tables: Tables) -> str:
    text = tables.report.text("Kobe_Plot")[1] if "Kobe_Plot" in tables.report else ""
    found = re.search(r"MSY_basis:[_ ]*(.{0,100})", text)
    return found[1].strip() if found else ""


def higher_peak(found: list[Point], msy: Target, counted: Bools) -> Point | None:
    """The profile's greatest yield, if the program's search for it stopped short."""
    # Some versions work out the profile with other biology than the benchmarks'.
    at_msy = [p for p in found if abs(p.spawning_biomass / msy.spawning_biomass - 1) < 1e-4]
    if not at_msy:
        return None
    peak = max(found, key=lambda each: each.dead_catch[counted].sum())
    elsewhere = abs(peak.spawning_biomass / msy.spawning_biomass - 1) > 0.01
    higher = peak.dead_catch[counted].sum() > 1.00002 * at_msy[0].dead_catch[counted].sum()
    return peak if elsewhere and higher else None


def points(tables: Tables, *, with_bycatch: bool = True) -> list[Point]:
    """Those with fishing and fish, at the benchmarks' shares of F."""
    rows, headings = list[Row](), list[str]()
    for line, words in tables.report.lines(_SECTION) if _SECTION in tables.report else ():
        if headings and words[:1] in ([], ["Finish"]):
            break
        if "Fmult" in words[:4]:
            headings = [key(each) for each in words]
        elif headings and len(words) >= len(headings) - 1 and words[0].isdigit():
            rows.append(Row(line, dict(zip(headings, words, strict=False))))
    # The third loop is at the last year's shares. The program ends a few rows in 0/0.
    rows = [row for row in rows if row.cells.get("sprloop") != "3" and _is_sound(row)]
    wanted = max((row.cells.get("bycatch", "0") for row in rows), default="0")
    wanted = wanted if with_bycatch else "0"
    columns = [_catch_column(headings, each) for each in tables.fleets]
    return [
        Point(
            row.amount("Fmult"),
            row.amount("SSB"),
            row.amount("Recruits"),
            np.array([max(row.number(each), 0) for each in columns]),
        )
        for row in rows
        if row.cells.get("bycatch", "0") == wanted and all(columns)
    ]


def _catch_column(headings: list[str], fleet: int) -> str:
    return next(
        (each for each in headings if each.endswith((f"({fleet})dead", f"catch:_{fleet}"))), ""
    )


def _is_sound(row: Row) -> bool:
    try:
        return all(1e-9 < float(row.cells[each]) < 1e100 for each in ("fmult", "ssb", "recruits"))
    except (KeyError, ValueError):
        return False

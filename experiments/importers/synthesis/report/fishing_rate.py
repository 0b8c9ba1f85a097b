"""What a report means by F, and the nearest that an operating model has."""

import re

from experiments.importers.synthesis.report.tables import Tables
from mse.contracts.schedules import FishingRate

_BASES = {
    "Exploit(bio)": "an exploitation rate, of catch over biomass",
    "Exploit(num)": "an exploitation rate, of catch over numbers",
}


def fishing_rate(tables: Tables, youngest: int, *, bycatch: bool) -> tuple[FishingRate, list[str]]:
    """With a note if ours is in other terms. `bycatch` says whether any fleet has a fixed F."""
    report = tables.report
    text = report.text("DERIVED_QUANTITIES")[1] if "DERIVED_QUANTITIES" in report else ""
    stated = re.search(r"with_F=(\S{1,60})", text)
    if stated is None:
        return "summed", []
    rate: FishingRate = "summed"
    ours = "the sum of the fleets' own"
    theirs = next((words for name, words in _BASES.items() if stated[1].startswith(name)), "")
    if ages := re.match(r"Z-M;_for_ages_(unweighted_)?(\d{1,4})_(\d{1,4})", stated[1]):
        first, last = sorted(min(int(each), tables.model.oldest) for each in ages.groups()[1:])
        rate = low, high = max(first, youngest), max(last, youngest)
        ours = f"the plain mean over ages {low} to {high}"
        if not ages[1] and first < last:
            theirs = f"the mean over ages {first} to {last}, weighted by their numbers"
        elif first < low:
            theirs = f"the mean over ages {first} to {last}"
    elif not (theirs or stated[1].startswith("sum(full_Fs)")):
        theirs = f"given as {stated[1]}"
    if bycatch:
        ours, theirs = f"{ours}, without bycatch", f"{theirs or ours}, with bycatch"
    if not theirs:
        return rate, []
    fmsy = tables.derived("annF_MSY", "Fstd_MSY")
    figure = f", and its FMSY is {fmsy:.3g} in those terms" if fmsy > 0 else ""
    return rate, [
        f"F here is {ours}. The report's F is {theirs}{figure}. Do not carry a rate from one to "
        "the other."
    ]

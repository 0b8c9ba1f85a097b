"""A draw's indices."""

from dataclasses import replace

import numpy as np

from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.layout import INDICES
from mse.arrays import Floats
from mse.contracts.fitted_stock import IndexProcess
from mse.contracts.given_history import GivenIndex
from mse.contracts.observations import Index
from mse.errors import InputError


def indices_of(draw: Draw) -> dict[str, GivenIndex]:
    """An index by age gives one for each age, such as `ibts_age_2`."""
    if not any(name in draw for name in INDICES):
        return {}
    totals, by_age = (_positive(draw, name) for name in ("index_values", "index_at_age"))
    cv, expected = draw.with_gaps("index_cv"), draw.with_gaps("index_expected")
    of_log = (draw.with_gaps("index_cv_is_log_sd") == 1).tolist()
    fitted = np.array([np.isfinite(each).any() for each in expected.T])
    wrong = ~(expected > 0) & ~np.isnan(totals) & fitted
    draw.refuse("index_expected", wrong, expected, "it must be above 0 wherever there is an index")
    indices: dict[str, GivenIndex] = {}
    for n, (name, process) in enumerate(_processes(draw).items()):
        series = {name: (totals[:, n], process)}
        for column, age in enumerate(draw.ages):
            only = np.tile(draw.ages == age, (draw.sexes, 1)).astype(float)
            counted = replace(process, scaling=only, in_numbers=True, spawning=False)
            series[f"{name}_age_{age}"] = by_age[:, n, column], counted
        before = len(indices)
        for label, (values, sees) in series.items():
            if not (seen := ~np.isnan(values)).any():
                continue
            if label in indices:
                raise InputError(f"two indices are called {label}; rename one")
            indices[label] = GivenIndex(
                observed=Index(
                    years=draw.years[seen],
                    values=values[seen],
                    cv=cv[seen, n],
                    cv_is_log_sd=of_log[n],
                ),
                process=sees,
                expected=expected[seen, n] if label == name and fitted[n] else None,
            )
        if len(indices) == before:
            draw.note_empty(f"the index {name}")
    return indices


def _positive(draw: Draw, name: str) -> Floats:
    values = draw.observed(name)
    if zeros := int((values == 0).sum()):
        draw.notes.append(f"{name} has zeros, {zeros} in all, which are taken as missing.")
    return np.where(values > 0, values, np.nan)


def _processes(draw: Draw) -> dict[str, IndexProcess]:
    """Catchability and SD are found later, from the history."""
    selectivity, scaling = draw.each_whole("index_selectivity"), draw.each_whole("index_scaling")
    fleets, everything = draw.fleets_in("index_fleet"), np.ones((draw.sexes, len(draw.ages)))
    timing, as_caught, in_numbers, of_spawners, creep, power = (
        np.nan_to_num(draw.with_gaps(f"index_{name}"), nan=name == "power").tolist()
        for name in ("timing", "as_caught", "in_numbers", "of_spawners", "creep", "power")
    )
    return {
        name: IndexProcess(
            catchability=1.0,
            sd=0.0,
            selectivity=everything if selectivity[n] is None and not fleets[n] else selectivity[n],
            timing=timing[n],
            as_caught=bool(as_caught[n]),
            creep=creep[n],
            in_numbers=bool(in_numbers[n]),
            fleet=fleets[n],
            scaling=scaling[n],
            spawning=bool(of_spawners[n]),
            power=power[n],
        )
        for n, name in enumerate(draw.source.labels["index"])
    }

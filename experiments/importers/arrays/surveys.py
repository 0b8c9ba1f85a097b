"""A draw's indices, age samples and lengths."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.layout import INDICES, SAMPLES
from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess, IndexProcess
from mse.contracts.given_history import GivenIndex
from mse.contracts.observations import AgeSamples, Index
from mse.errors import InputError, choices
from mse.population.lengths import Lengths


def indices_of(draw: Draw) -> dict[str, GivenIndex]:
    """An index by age gives one for each age, such as `ibts_age_2`."""
    if not any(name in draw for name in INDICES):
        return {}
    totals, by_age = (_positive(draw, name) for name in ("index_values", "index_at_age"))
    cv, expected = draw.with_gaps("index_cv"), draw.with_gaps("index_expected")
    draw.refuse("index_expected", expected <= 0, expected, "it must be above 0")
    fitted = ~np.isnan(expected).all(axis=0)
    gaps = np.isnan(expected) & ~np.isnan(totals) & fitted
    draw.refuse("index_expected", gaps, expected, "it needs a value wherever the index has one")
    selectivity, fleets = _gears(draw, "index")
    timing, as_caught, in_numbers, creep = (
        np.nan_to_num(draw.with_gaps(f"index_{name}"))
        for name in ("timing", "as_caught", "in_numbers", "creep")
    )
    indices: dict[str, GivenIndex] = {}
    for n, name in enumerate(draw.source.labels["index"]):
        process = IndexProcess(
            catchability=1.0,
            sd=0.0,
            selectivity=np.ones((draw.sexes, len(draw.ages)))
            if selectivity[n] is None
            else selectivity[n],
            timing=float(timing[n]),
            as_caught=bool(as_caught[n]),
            in_numbers=bool(in_numbers[n]),
            creep=float(creep[n]),
            fleet=fleets[n],
        )
        series = {name: (totals[:, n], process)}
        for column, age in enumerate(draw.ages):
            only = np.tile(draw.ages == age, (draw.sexes, 1)).astype(float)
            counted = replace(process, selectivity=only, in_numbers=True, fleet=None)
            series[f"{name}_age_{age}"] = by_age[:, n, column], counted
        before = len(indices)
        for label, (values, sees) in series.items():
            if (seen := ~np.isnan(values)).any():
                if label in indices:
                    raise InputError(f"two indices are called {label}; rename one")
                indices[label] = GivenIndex(
                    observed=Index(years=draw.years[seen], values=values[seen], cv=cv[seen, n]),
                    process=sees,
                    expected=expected[seen, n] if label == name and fitted[n] else None,
                )
        if len(indices) == before:
            draw.notes.append(f"The index {name} has no values in the history, and is left out.")
    return indices


def _positive(draw: Draw, name: str) -> Floats:
    values = _in_history(draw, name)
    if zeros := int((values == 0).sum()):
        draw.notes.append(f"{name} is 0 in {zeros} places, which are taken as missing.")
    return np.where(values > 0, values, np.nan)


def _in_history(draw: Draw, name: str) -> Floats:
    values, end = draw.in_all_years(name), len(draw.years)
    if not np.isnan(values[end:]).all():
        draw.notes.append(f"{name} after {draw.years[-1]}, when the history ends, is left out.")
    return values[:end]


def _gears(draw: Draw, source: str) -> tuple[list[Floats | None], list[str | None]]:
    """For each index or sample: its own selectivity, and the fleet that it follows."""
    fleets = draw.texts(f"{source}_fleet")
    for fleet in fleets:
        if fleet and fleet not in draw.fleets:
            raise InputError(f"{source}_fleet is {fleet!r}. {choices(fleet, draw.fleets)}")
    return _each_whole(draw, f"{source}_selectivity"), [each or None for each in fleets]


def _each_whole(draw: Draw, name: str) -> list[Floats | None]:
    """Along its first dimension, each is given in full or not at all."""
    values = draw.with_gaps(name)
    absent = np.isnan(values).all(axis=(1, 2), keepdims=True)
    draw.refuse(name, np.isnan(values) & ~absent, values, "it needs a value there")
    return [None if gone.all() else each for each, gone in zip(values, absent, strict=True)]


def age_samples_of(
    draw: Draw, indices: Mapping[str, GivenIndex]
) -> dict[str, tuple[AgeSamples, AgeProcess]]:
    """By the fleet or the index that was sampled."""
    if not any(name in draw for name in SAMPLES if not name.startswith("length")):
        return {}
    counts, sizes = _in_history(draw, "age_proportions"), draw.with_gaps("sample_size")
    counted, flagged = np.nansum(counts, axis=(2, 3)) > 0, draw.with_gaps("sampled")
    sampled = np.where(np.isnan(flagged), counted | (sizes > 0), flagged > 0)
    selectivity, fleets = _gears(draw, "sample")
    errors, samples = _ageing_errors(draw), {}
    for n, name in enumerate(_sample_names(draw)):
        if name not in (*draw.fleets, *indices):
            known = choices(name, (*draw.fleets, *indices))
            raise InputError(f"the sample {name!r} is of no fleet or index. {known}")
        if not (rows := sampled[:, n]).any():
            draw.notes.append(f"{name} has no age sample in the history, and is left out.")
            continue
        ages, proportions = _proportions(draw, n, counts[:, n], rows & counted[:, n])
        stated = np.where(sizes[rows, n] > 0, sizes[rows, n], np.nan)
        process = _noise(draw, n, name, stated)
        timing = _of(draw, "sample_timing", n)
        if name not in draw.fleets:
            gear, own = indices[name].process, selectivity[n] is not None or fleets[n]
            if not own:
                selectivity[n], fleets[n] = gear.selectivity, gear.fleet
            timing = gear.timing if timing is None else timing
        samples[name] = (
            AgeSamples(
                years=draw.years[rows],
                ages=ages,
                proportions=proportions[rows],
                sample_sizes=stated,
            ),
            replace(
                process,
                ageing_error=errors[n],
                selectivity=selectivity[n],
                timing=timing or 0.0,
                fleet=fleets[n],
            ),
        )
    return samples


def _sample_names(draw: Draw) -> list[str]:
    """A lone sample with no name is of a lone fleet."""
    names = draw.source.labels["sample"].tolist()
    return list(draw.fleets) if names == ["sample"] and len(draw.fleets) == 1 else names


def _of(draw: Draw, name: str, sample: int) -> float | None:
    value = float(draw.with_gaps(name)[sample])
    return None if np.isnan(value) else value


def _proportions(draw: Draw, n: int, counts: Floats, real: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The sample's own ages, and [year, sex, age] over them. It is NaN in years that are not real."""
    first, last = (_of(draw, f"sample_{end}_age", n) for end in ("first", "last"))
    first, last = draw.ages[0] if first is None else first, draw.ages[-1] if last is None else last
    if not (first in draw.ages and last in draw.ages and first < last):
        raise InputError(
            f"sample_first_age and sample_last_age are {first:g} and {last:g}; expected two ages "
            f"from {draw.ages[0]} to {draw.ages[-1]}"
        )
    inside = (draw.ages >= first) & (draw.ages <= last)
    if (gaps := np.isnan(counts) & inside & real[:, None, None]).any():
        year, sex, age = np.argwhere(gaps)[0]
        place = draw.place("age_proportions", (year, n, sex, age))
        raise InputError(
            f"age_proportions is missing{place}; give 0, or sample_first_age and sample_last_age"
        )
    kept = counts[:, :, inside]
    kept[:, :, -1] += np.nansum(counts[:, :, draw.ages > last], axis=2)
    is_by_sex, stated = draw.source.is_by("age_proportions", "sex"), _of(draw, "sample_by_sex", n)
    if stated and draw.sexes == 2 and real.any() and not is_by_sex:
        raise InputError("sample_by_sex is 1, but age_proportions is not by sex")
    if not (is_by_sex if stated is None else stated):
        kept = kept.sum(axis=1, keepdims=True)
    totals = kept.sum(axis=(1, 2), keepdims=True)
    return draw.ages[inside], kept / np.where(real[:, None, None] & (totals > 0), totals, np.nan)


def _noise(draw: Draw, n: int, name: str, stated: Floats) -> AgeProcess:
    sd, size, effective, told = (
        _of(draw, f"sampling_{each}", n) for each in ("sd", "size", "effective_size", "stated_size")
    )
    if sd is None and size is None:
        if np.isnan(stated).all():
            raise InputError(f"the ages of {name} need sample_size, sampling_size or sampling_sd")
        size = float(np.nanmedian(stated))
    if size is not None and (sd is not None or not 0 < size <= 1e9):
        raise InputError(f"the ages of {name} need sampling_sd or a sampling_size from 1 to 1e9")
    return AgeProcess(sd=sd, sample_size=size, effective_size=effective, stated_size=told)


def _ageing_errors(draw: Draw) -> list[Floats | None]:
    if "ageing_error" in draw:
        if not np.array_equal(draw.source.labels["read_age"], draw.ages):
            raise InputError("read_age must have the same ages as age")
        _require_shares(draw, "ageing_error", "read_age")
    return _each_whole(draw, "ageing_error")


def _require_shares(draw: Draw, name: str, over: str) -> None:
    totals = draw.with_gaps(name).sum(axis=-1)
    if (wrong := np.abs(totals - 1) > 0.01).any():
        place = draw.place(name, tuple(np.argwhere(wrong)[0]))
        raise InputError(f"{name} sums to {totals[wrong][0]:.4g} over {over}{place}; expected 1")


def lengths_of(draw: Draw) -> Lengths | None:
    """The bins are the coordinate `length`."""
    if "length_at_age" not in draw:
        if "length_selectivity" in draw:
            raise InputError("length_selectivity needs length_at_age")
        return None
    _require_shares(draw, "length_at_age", "length")
    gears = {}
    if "length_selectivity" in draw:
        if "gear" not in draw.source.sizes:
            raise InputError("length_selectivity must be by gear, which names a fleet or a survey")
        given = zip(
            draw.source.labels["gear"], _each_whole(draw, "length_selectivity"), strict=True
        )
        gears = {name: each for name, each in given if each is not None}
    bins = draw.source.labels["length"]
    return Lengths(bins=bins, at_age=draw.whole("length_at_age"), gears=gears)

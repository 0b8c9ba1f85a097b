"""A draw's age samples, lengths and length samples."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.layout import AGES, SAMPLING, VARIABLES
from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess, LengthProcess
from mse.contracts.given_history import GivenIndex
from mse.contracts.observations import AgeSamples, LengthSamples
from mse.errors import InputError, choices
from mse.population.lengths import Lengths

Indices = Mapping[str, GivenIndex]


def age_samples_of(draw: Draw, indices: Indices) -> dict[str, tuple[AgeSamples, AgeProcess]]:
    """By the fleet or the index that was sampled."""
    if not any(name in draw for name in AGES):
        return {}
    if "ageing_error" in draw and not np.array_equal(draw.source.labels["read_age"], draw.ages):
        raise InputError("read_age must have the same ages as age")
    _require_shares(draw, "ageing_error")
    sampling, errors = _Sampling(draw, "age_proportions", ""), draw.each_whole("ageing_error")
    spans = [
        np.nan_to_num(draw.with_gaps(f"sample_{end}_age"), nan=usual)
        for end, usual in (("first", draw.ages[0]), ("last", draw.ages[-1]))
    ]
    samples = {}
    for n, name in sampling.sources():
        first, last = spans[0][n], spans[1][n]
        if not (first in draw.ages and last in draw.ages and first < last):
            raise InputError(
                f"sample_first_age and sample_last_age of {name} are {first:g} and {last:g}; "
                f"expected two ages from {draw.ages[0]} to {draw.ages[-1]}"
            )
        inside = (draw.ages >= first) & (draw.ages <= last)
        samples[name] = (
            AgeSamples(ages=draw.ages[inside], **sampling.data(n, inside)),
            AgeProcess(ageing_error=errors[n], **sampling.process(n, name, indices)),
        )
    return samples


def lengths_of(draw: Draw) -> Lengths | None:
    """The bins are the coordinate `length`."""
    given = [name for name in VARIABLES if name.startswith("length_") and name in draw]
    if not given:
        return None
    if "length_at_age" not in given:
        raise InputError(f"{given[0]} needs length_at_age")
    if len(bins := draw.source.labels["length"]) < 2:
        raise InputError("length needs at least two bins")
    _require_shares(draw, "length_at_age")
    gears, discards = (_by_gear(draw, f"length_{each}") for each in ("selectivity", "discarded"))
    return Lengths(bins=bins, at_age=draw.whole("length_at_age"), gears=gears, discards=discards)


def _by_gear(draw: Draw, name: str) -> dict[str, Floats]:
    if name in draw and not draw.source.is_by(name, "gear"):
        raise InputError(f"{name} must be by gear, which names a fleet or a survey")
    given = zip(draw.source.labels["gear"], draw.each_whole(name), strict=True)
    return {gear: each for gear, each in given if each is not None}


def length_samples_of(
    draw: Draw, indices: Indices
) -> dict[str, tuple[LengthSamples, LengthProcess]]:
    """As the ages, but samples of discards have names of their own."""
    if not any(f"length_{name}" in draw for name in ("proportions", *SAMPLING)):
        return {}
    if (bins := draw.source.labels.get("bin")) is None:
        raise InputError("length samples need the coordinate bin, the lower edge of each in cm")
    _require_shares(draw, "length_sample_at_age")
    sampling, used = _Sampling(draw, "length_proportions", "length_"), "length_sample_bins"
    at_age = draw.each_whole("length_sample_at_age")
    discards, samples = draw.fleets_in("length_sample_discards"), {}
    for n, name in sampling.sources():
        inside = draw.with_gaps(used)[n] != 0
        if inside.sum() < 2:
            raise InputError(f"the lengths of {name} need at least two bins")
        process = sampling.process(n, discards[n] or name, indices)
        samples[name] = (
            LengthSamples(bins=bins[inside], discards_of=discards[n], **sampling.data(n, inside)),
            LengthProcess(discards_of=discards[n], at_age=at_age[n], **process),
        )
    return samples


def _require_shares(draw: Draw, name: str) -> None:
    totals = draw.with_gaps(name).sum(axis=-1)
    if (wrong := np.abs(totals - 1) > 0.01).any():
        place, over = draw.place(name, tuple(np.argwhere(wrong)[0])), VARIABLES[name].dimensions[-1]
        raise InputError(f"{name} sums to {totals[wrong][0]:.4g} over {over}{place}; expected 1")


class _Sampling:
    """What samples of ages and of lengths have in common. A class is an age or a length bin."""

    def __init__(self, draw: Draw, proportions: str, prefix: str) -> None:
        self._draw, self._name, self._prefix = draw, proportions, prefix
        self._counts, sizes = draw.observed(proportions), draw.with_gaps(f"{prefix}sample_size")
        self._sizes = np.where(sizes > 0, sizes, np.nan)
        self._real = np.nansum(self._counts, axis=(2, 3)) > 0
        stated = draw.with_gaps(f"{prefix}sampled")
        self._sampled = np.where(np.isnan(stated), self._real | (sizes > 0), stated > 0)

    def sources(self) -> Iterator[tuple[int, str]]:
        """The place and name of each that has a sample. One with no name is of a lone fleet."""
        draw, dimension = self._draw, f"{self._prefix}sample"
        names = draw.source.labels[dimension].tolist()
        if names == [dimension] and len(draw.fleets) == 1:
            names = draw.fleets
        for n, name in enumerate(names):
            if self._sampled[:, n].any():
                yield n, name
            else:
                draw.note_empty(f"{self._name} of {name}")

    def _of(self, name: str, n: int) -> float | None:
        value = float(self._draw.with_gaps(self._prefix + name)[n])
        return None if np.isnan(value) else value

    def data(self, n: int, inside: np.ndarray) -> dict[str, Any]:
        """Over some of the classes, the last of which takes in any that follow it."""
        draw, rows = self._draw, self._sampled[:, n]
        counts, real = self._counts[:, n], self._real[:, n] & rows
        if (gaps := np.isnan(counts) & inside & real[:, None, None]).any():
            year, sex, column = np.argwhere(gaps)[0]
            place = draw.place(self._name, (year, n, sex, column))
            raise InputError(f"{self._name} is missing{place}; give 0 where there were no fish")
        if real.any() and (simulated := rows & ~real).any():
            place = draw.place(self._name, (int(simulated.argmax()), n))
            raise InputError(
                f"{self._name} is missing{place}, where there was a sample; give the proportions "
                "of every sample, or of none"
            )
        kept = counts[:, :, inside]
        kept[:, :, -1] += np.nansum(counts[:, :, np.flatnonzero(inside)[-1] + 1 :], axis=2)
        is_by_sex, stated = draw.source.is_by(self._name, "sex"), self._of("sample_by_sex", n)
        if stated and draw.sexes == 2 and real.any() and not is_by_sex:
            raise InputError(f"{self._prefix}sample_by_sex is 1, but {self._name} is not by sex")
        if not (is_by_sex if stated is None else stated):
            kept = kept.sum(axis=1, keepdims=True)
        totals = kept.sum(axis=(1, 2), keepdims=True)
        proportions = kept[rows] / np.where(totals > 0, totals, np.nan)[rows]
        sizes = self._sizes[rows, n]
        return {"years": draw.years[rows], "proportions": proportions, "sample_sizes": sizes}

    def process(self, n: int, source: str, indices: Indices) -> dict[str, Any]:
        """The noise of the samples, and the gear of a fleet, of an index, or of their own."""
        draw, prefix = self._draw, self._prefix
        selectivity = draw.each_whole(f"{prefix}sample_selectivity")[n]
        fleet, timing = draw.fleets_in(f"{prefix}sample_fleet")[n], self._of("sample_timing", n)
        if source not in draw.fleets:
            index = indices[source].process if source in indices else None
            if selectivity is None and not fleet:
                if index is None:
                    known = choices(source, (*draw.fleets, *indices))
                    raise InputError(
                        f"the {prefix}sample {source!r} is of no fleet or index. {known}"
                    )
                selectivity, fleet = index.selectivity, index.fleet
            timing = index.timing if index and timing is None else timing
        sd, size = self._of("sampling_sd", n), self._of("sampling_size", n)
        if sd is None and size is None and not np.isnan(self._sizes[:, n]).all():
            size = float(np.nanmedian(self._sizes[:, n]))
        if (sd is None) if size is None else not 0 < size <= 1e9:
            raise InputError(
                f"the samples of {source} need a {prefix}sample_size or {prefix}sampling_size "
                f"above 0 and at most 1e9, or else {prefix}sampling_sd"
            )
        return {
            "sd": sd,
            "sample_size": size,
            "effective_size": self._of("sampling_effective_size", n),
            "stated_size": self._of("sampling_stated_size", n),
            "selectivity": selectivity,
            "timing": timing or 0.0,
            "fleet": fleet,
        }

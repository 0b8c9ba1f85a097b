"""The fleets of a stated stock: what each one meets, keeps and kills."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from mse.arrays import Floats, Ints
from mse.ceilings import HIGHEST_F
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.quotients import ratio
from mse.settings import NonNegative, Positive, Proportion, Settings
from operating_models.dynamics.shifted_selectivity import selectivity_at
from operating_models.selectivity import (
    LengthCurve,
    Selectivity,
    StatedSelectivity,
    at_age,
    at_length,
    formula_of,
)
from operating_models.stated.by_age import by_age, list_or
from operating_models.stated.lengths import Sizes

FishingMortality = Annotated[NonNegative, Field(le=HIGHEST_F)]
Formula = Callable[[Floats], Floats]


class ListBySex(Settings):
    """A list by age for each sex."""

    female: tuple[Positive, ...]
    """By age."""
    male: tuple[Positive, ...]
    """By age."""


Weights = Annotated[tuple[Positive, ...] | ListBySex | None, list_or(Positive, ListBySex | None)]


class Fleet(Settings):
    """One fleet of a stated stock."""

    selectivity: Selectivity = "mature"
    """Of the fish that it catches, kept or not: a curve, a list by age, or "mature"."""
    effort_share: Positive = 1.0
    """Its F in the history relative to the other fleets', where it has no catch or F of its own."""
    retention: Selectivity | None = None
    """The share of its catch that it keeps, in any form of selectivity; by default all."""
    max_retention: Annotated[Positive, Field(le=1)] = 1.0
    """Multiplies `retention`, for fish of any size that are discarded."""
    discard_mortality: Proportion = 1.0
    """The share of its discards that die."""
    weight: Weights = None
    """Of a landed fish in kg, by age, if it is not the stock's."""
    discard_weight: Weights = None
    """Of a discarded fish, likewise."""
    bycatch_f: FishingMortality | None = None
    """Makes it a bycatch fleet, which fishes at this F in every year and keeps nothing."""
    f: tuple[FishingMortality, ...] | None = None
    """Its F in each year of the history, in the terms of `fishing_rate`."""
    catch_in_numbers: tuple[NonNegative, ...] | None = None
    """Its catch in each year of the history, in thousands of fish."""

    @model_validator(mode="after")
    def _has_no_idle_setting(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        of_discards = {"discard_mortality", "discard_weight"}
        if self.is_bycatch and (idle := given - of_discards - {"selectivity", "bycatch_f"}):
            raise ValueError(f"a bycatch fleet keeps nothing at a fixed F: leave out {min(idle)}")
        if not given & {"retention", "max_retention", "bycatch_f"} and (
            idle := given & of_discards
        ):
            raise ValueError(f"{min(idle)} needs discards: give retention or max_retention")
        if self.f is not None and (idle := given & {"catch_in_numbers", "effort_share"}):
            raise ValueError(f"give f or {min(idle)}, not both")
        return self

    @property
    def is_bycatch(self) -> bool:
        """Whether its F is fixed."""
        return self.bycatch_f is not None

    @property
    def discards(self) -> bool:
        """Whether it keeps less than all that it catches."""
        return self.is_bycatch or self.retention is not None or self.max_retention < 1


class _Gear(NamedTuple):
    """What a fleet does to each class, [sex, age]. Weights are None if they are the stock's."""

    selectivity: Floats
    formula: Formula | None
    landed: Floats
    weight: Floats | None
    discard_weight: Floats | None
    sampled: Floats | None
    """[sex, bin], if it takes some lengths of an age more than others."""
    sampled_discards: Floats | None
    """The same for its dead discards, if it sorts by length."""


def fleet_fields(
    fleets: Mapping[str, Fleet], biology: Biology, weight: Floats, sizes: Sizes | None
) -> dict[str, Any]:
    """Those of an `AgeStructuredStock` whose fish have these weights, [year, sex, age]."""
    gears = {
        name: _gear(fleet, biology, weight, sizes, f"stated.fleets.{name}")
        for name, fleet in fleets.items()
    }

    def by_fleet(weights: list[Floats | None]) -> Floats:
        full = [weight if each is None else np.broadcast_to(each, weight.shape) for each in weights]
        return np.stack(full, axis=1)

    every = gears.values()
    fields: dict[str, Any] = {
        "selectivity": np.array([each.selectivity for each in every]),
        "selectivity_formulas": tuple(each.formula for each in every),
        "in_numbers": tuple(n for n, each in enumerate(fleets.values()) if each.catch_in_numbers),
    }
    kept, discarded = [each.weight for each in every], [each.discard_weight for each in every]
    if own_weights := any(each is not None for each in kept + discarded):
        fields["catch_weight"] = by_fleet(kept)
    if any(each.discards for each in fleets.values()):
        fields["landed"] = np.array([[each.landed for each in every]])
        fields["discard_weight"] = by_fleet(discarded) if own_weights else None
    if any(each.is_bycatch for each in fleets.values()):
        fields["bycatch_f"] = np.array([each.bycatch_f for each in fleets.values()], dtype=float)
    if sizes:
        sampled = {name: each.sampled for name, each in gears.items() if each.sampled is not None}
        thrown = {k: v.sampled_discards for k, v in gears.items() if v.sampled_discards is not None}
        fields["lengths"] = replace(sizes.lengths, gears=sampled, discards=thrown)
    return fields


def _gear(fleet: Fleet, biology: Biology, weight: Floats, sizes: Sizes | None, field: str) -> _Gear:
    """Shares are worked out by [sex, age, bin], with one bin where length does not matter."""
    lengths = sizes.lengths if sizes else None
    by_length: list[Floats] = []

    def share(stated: StatedSelectivity, name: str) -> Floats:
        of_age = at_age(stated, biology, f"{field}.{name}", lengths)
        if (of_length := at_length(stated, lengths, f"{field}.{name}")) is None:
            return of_age[..., None]
        by_length.append(of_length)
        return of_length[:, None]

    caught = share(fleet.selectivity, "selectivity")
    retained = 1.0 if fleet.retention is None else share(fleet.retention, "retention")
    retained = retained * (0.0 if fleet.is_bycatch else fleet.max_retention)
    if lengths and by_length:
        caught = caught * lengths.at_age
    kept, thrown = caught * retained, caught * (1 - retained)
    if not fleet.is_bycatch and kept.sum(axis=-1).max() < 1e-3:
        raise InputError(
            f"{field} keeps hardly a fish that it catches. Give another retention, or bycatch_f."
        )
    met, dead = caught.sum(axis=-1), (kept + fleet.discard_mortality * thrown).sum(axis=-1)

    def weight_of(part: Floats, name: str) -> Floats | None:
        if (stated := getattr(fleet, name)) is not None:
            return _by_sex(stated, biology, f"{field}.{name}")
        if not (sizes and by_length):
            return sizes.mid_year_weight if sizes else None
        mean = weight if sizes.mid_year_weight is None else sizes.mid_year_weight
        return mean * ratio((part * sizes.relative_weight).sum(axis=-1), part.sum(axis=-1), 1)

    formula = formula_of(fleet.selectivity, biology)
    if fleet.discards:
        moved = formula or partial(_moved, biology.ages, met)
        formula = partial(_dying, moved, ratio(dead, met, 1))
    sampled, sampled_discards = np.prod(by_length, axis=0) if by_length else None, None
    if isinstance(fleet.retention, LengthCurve):
        sampled = np.prod(by_length, axis=0) * fleet.max_retention
        sampled_discards = (np.prod(by_length[:-1], axis=0) - sampled) * fleet.discard_mortality
    return _Gear(
        selectivity=dead,
        formula=formula,
        landed=ratio(kept.sum(axis=-1), dead, 1),
        weight=weight_of(kept, "weight"),
        discard_weight=weight_of(thrown, "discard_weight"),
        sampled=sampled,
        sampled_discards=sampled_discards,
    )


def _by_sex(stated: tuple[float, ...] | ListBySex, biology: Biology, field: str) -> Floats:
    if not isinstance(stated, ListBySex):
        return by_age(stated, biology, field)
    if biology.sexes == 1:
        raise InputError(f"{field}: the stock has one sex, so give one list")
    return np.array([by_age(values, biology, f"{field}.{sex}") for sex, values in stated])


def _moved(ages: Ints, table: Floats, like: Floats) -> Floats:
    return np.stack([selectivity_at(like, ages, each) for each in table], axis=-2)


def _dying(caught: Formula, share: Floats, like: Floats) -> Floats:
    """A change of selectivity moves what is caught, and not what becomes of it."""
    return caught(like) * share

"""The stock-recruit curves of a stated stock, and their regimes."""

import dataclasses
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mse.arrays import Ints
from mse.errors import InputError, choices
from mse.population.stock_recruit import CURVES, StockRecruit, SurvivalCurve
from mse.settings import Number, Positive, Proportion, Settings, Span
from mse.streams import Streams

Steepness = Annotated[Number, Field(gt=0.2, le=100)]
NO_REGIME = "none"
_PARAMETERS = "steepness", "shape", "breakpoint", "floor"


class StatedCurve(Settings):
    """A stock-recruit curve with its own parameters. Its name alone stands for `{ kind = ... }`."""

    kind: Literal[
        "beverton_holt",
        "ricker",
        "hockey_stick",
        "shepherd",
        "survival",
        "constant",
        "flat_topped",
        "ricker_power",
    ]
    steepness: Steepness | None = None
    """If it is not the stock's."""
    shape: Annotated[Positive, Field(le=100)] | None = None
    """The exponent of Shepherd's curve or the Ricker-power curve, or β of the survival curve."""
    breakpoint: Annotated[Positive, Field(lt=1)] | None = None
    """The fraction of B0 at which a hockey stick levels off."""
    floor: Proportion | None = None
    """A hockey stick's recruitment with next to no spawners, over R0; by default 0."""
    z_fraction: Annotated[Positive, Field(le=1)] | None = None
    """For the survival curve, in place of steepness, where `fecundity` counts pups."""
    weight: Annotated[Positive, Field(le=1e9)] = 1.0
    """In a list, how often it is drawn, relative to the others."""

    @model_validator(mode="before")
    @classmethod
    def _accept_a_name(cls, given: Any) -> Any:
        return {"kind": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        takes = _parameters_of(self.kind) | ({"z_fraction"} if self.kind == "survival" else set())
        given = {name for name in (*_PARAMETERS, "z_fraction") if getattr(self, name) is not None}
        if extra := given - takes:
            raise ValueError(f"the {self.kind} curve has no {' or '.join(sorted(extra))}")
        if missing := takes & {"shape", "breakpoint"} - given:
            raise ValueError(f'give {{ kind = "{self.kind}", {min(missing)} = ... }}')
        if self.steepness and self.z_fraction:
            raise ValueError("give steepness or z_fraction, not both")
        return self

    @property
    def has_steepness(self) -> bool:
        """Whether that is one of its parameters."""
        return "steepness" in _parameters_of(self.kind)

    @property
    def needs_steepness(self) -> bool:
        """Whether it takes the stock's."""
        return self.has_steepness and not (self.steepness or self.z_fraction)

    def with_steepness(self, steepness: float | None) -> Self:
        """The stock's, if it needs that."""
        return self.model_copy(update={"steepness": steepness}) if self.needs_steepness else self

    def through(self, r0: float, b0: float, steepness: float | None = None) -> StockRecruit:
        """The curve, with this steepness if there is one, and else with its own."""
        own = {name: getattr(self, name) for name in _parameters_of(self.kind)}
        if self.z_fraction and not steepness:
            return SurvivalCurve.of_pups(
                r0=r0, b0=b0, z_fraction=self.z_fraction, shape=own["shape"]
            )
        own |= {"steepness": steepness} if steepness else {}
        if self.kind in ("beverton_holt", "flat_topped") and own["steepness"] > 1:
            raise InputError(f"steepness is {own['steepness']:g}, but Beverton-Holt's is at most 1")
        return CURVES[self.kind](r0=r0, b0=b0, **{k: v for k, v in own.items() if v is not None})


def _parameters_of(kind: str) -> set[str]:
    return {each.name for each in dataclasses.fields(CURVES[kind]) if each.init} - {"r0", "b0"}


class CurveRegime(Settings):
    """Years in which the stock-recruit curve was another."""

    years: Span | None = None
    """The first and last years of recruitment; none for a regime that only the future has."""
    r0_factor: Annotated[Number, Field(ge=1e-3, le=1e3)] = 1.0
    """Its R0 and B0, over those of the years in no regime."""
    steepness: Steepness | None = None
    """If it is not that of the years in no regime."""


def check_curves(
    curves: Sequence[StatedCurve],
    steepness: float | None,
    regimes: Mapping[str, CurveRegime],
    future: str | None,
) -> None:
    """Every curve can be made, in every regime, and no value goes unused."""
    if not curves:
        raise ValueError("stock_recruit is an empty list: give a curve")
    if steepness and not any(each.needs_steepness for each in curves):
        raise ValueError("steepness is not used by any curve of stock_recruit, so leave it out")
    for curve in curves:
        if curve.needs_steepness and not steepness:
            raise ValueError(f"steepness is missing, which the {curve.kind} curve needs")
        if not curve.z_fraction:
            curve.with_steepness(steepness).through(1.0, 1.0)
        for name, regime in regimes.items():
            if regime.steepness and not curve.has_steepness:
                raise ValueError(f"regimes.{name}.steepness: the {curve.kind} curve has none")
            if regime.steepness:
                curve.through(1.0, 1.0, regime.steepness)
    _check_regimes(regimes, future)


def _check_regimes(regimes: Mapping[str, CurveRegime], future: str | None) -> None:
    if NO_REGIME in regimes:
        raise ValueError(f"regimes: {NO_REGIME!r} stands for the years in none; give another name")
    if future is not None and future not in (NO_REGIME, *regimes):
        raise ValueError(f"future_regime is {future!r}. {choices(future, [*regimes, NO_REGIME])}")
    spans = {name: each.years for name, each in regimes.items() if each.years}
    if unused := regimes.keys() - spans.keys() - {future}:
        raise ValueError(f"regimes.{min(unused)} needs years, or to be the future_regime")
    for (one, ours), (other, theirs) in combinations(spans.items(), 2):
        if (year := max(ours[0], theirs[0])) <= min(ours[1], theirs[1]):
            raise ValueError(f"regimes {one} and {other} both have the year {year}")


def one_of(curves: Sequence[StatedCurve], luck: Streams) -> StatedCurve:
    """Drawn by their weights."""
    if len(curves) == 1:
        return curves[0]
    weights = np.array([each.weight for each in curves])
    return curves[
        luck.generator("stock-recruit curve").choice(len(curves), p=weights / sum(weights))
    ]


def in_regimes(
    curve: StatedCurve,
    spawners_per_recruit: float,
    regimes: Mapping[str, CurveRegime],
    future: str | None,
    years: Ints,
) -> tuple[StockRecruit, tuple[StockRecruit, ...] | None]:
    """The future's curve, with an R0 of one, and that of each of the years if there are regimes."""
    names, regimes = _regime_by_year(regimes, years), {NO_REGIME: CurveRegime(), **regimes}
    future, made = future or names[-1], {}
    for name, regime in regimes.items():
        r0 = regime.r0_factor / regimes[future].r0_factor
        made[name] = curve.through(r0, r0 * spawners_per_recruit, regime.steepness)
    return made[future], tuple(made[name] for name in names) if len(made) > 1 else None


def _regime_by_year(regimes: Mapping[str, CurveRegime], years: Ints) -> list[str]:
    names = [NO_REGIME] * len(years)
    for name, regime in regimes.items():
        first, last = (np.array(regime.years) - years[0]).tolist() if regime.years else (0, -1)
        if first < 0 or last >= len(years):
            raise InputError(
                f"stated.regimes.{name}.years = {list(regime.years or ())}: the history runs from "
                f"{years[0]} to {years[-1]}. Name the future's regime with future_regime."
            )
        names[first : last + 1] = [name] * (last + 1 - first)
    return names

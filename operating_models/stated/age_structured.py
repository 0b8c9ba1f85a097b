"""An age-structured stock from its life history, and a past of catch, F or depletion."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from mse.arrays import Floats
from mse.ceilings import PLAUSIBLE_F
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.population.equilibrium import CatchEquation
from mse.population.life_history import Biology, maturity_giving
from mse.settings import (
    LogSd,
    MaxF,
    NonNegative,
    Number,
    Positive,
    Span,
    StatedFishingRate,
    Whole,
)
from mse.streams import Streams
from operating_models.dynamics.fishing_rate import check_ages
from operating_models.dynamics.reference_points import survivors
from operating_models.recruitment.contract import Recruitment
from operating_models.stated import curves, past_fishing
from operating_models.stated.age_history import AgeHistory, after_unfished_years
from operating_models.stated.by_age import by_age, list_or
from operating_models.stated.contract import MOST_YEARS, Stated
from operating_models.stated.curves import CurveRegime, StatedCurve, Steepness
from operating_models.stated.fecundity import PowerOfWeight, fecundity_of, power_of
from operating_models.stated.fleets import FishingMortality, Fleet, fleet_fields
from operating_models.stated.lengths import StatedLengths
from operating_models.stated.past import effort_by_year, past_luck, require_two

Rate = Annotated[Number, Field(ge=0.001, le=5)]
Mortality = Annotated[Rate | tuple[Rate, ...], list_or(Rate, Rate)]
Fecundity = Annotated[PowerOfWeight | tuple[NonNegative, ...], list_or(NonNegative, PowerOfWeight)]
Curves = Annotated[StatedCurve | tuple[StatedCurve, ...], list_or(StatedCurve, StatedCurve)]


class StatedAgeStructured(Stated):
    """Unfished in its first year. Give two of its size (`b0` or `r0`), `depletion` and a catch; or
    its size and its F."""

    kind: Literal["age_structured"] = "age_structured"
    natural_mortality: Mortality
    """A number, or a list by age."""
    male_natural_mortality: Mortality | None = None
    """For a stock with two sexes, if not that of the females."""
    steepness: Steepness | None = None
    """Recruitment at a fifth of B0, over R0. Only that of a curve with a peak can be above 1."""
    stock_recruit: Curves = Field(default="beverton_holt", validate_default=True)
    """The curve, by its name or with its parameters; or a list, of which each draw takes one."""
    regimes: dict[str, CurveRegime] = Field(default_factory=dict)
    """By name, the years in which the curve had another R0 or steepness."""
    future_regime: str | None = None
    """The name of the future's, or "none"; by default that of the last year of the history."""
    b0: Annotated[Number, Field(ge=1e-6, le=1e15)] | None = None
    """Unfished female spawning biomass in the future's regime, at the first year's weights: in
    tonnes, or in thousands of the unit of `fecundity`."""
    r0: Annotated[Number, Field(ge=1e-6, le=1e15)] | None = None
    """Unfished recruits in the future's regime, in thousands."""
    depletion: Annotated[Positive, Field(le=10)] | None = None
    """Spawning biomass over B0 at the start of the projection, both at the future's weights."""
    effort: tuple[NonNegative, ...] = Field(default=(0.0, 1.0, 1.0), min_length=1)
    """Without a catch or F, the shape of F: points spread evenly over the history, joined by
    lines."""
    f: tuple[FishingMortality, ...] | None = None
    """F in each year of the history, which the fleets share. A `depletion` scales it."""
    fishing_rate: StatedFishingRate = "summed"
    """What F is: "summed" over the fleets, "apical", or the mean over ages `[first, last]`."""
    recruitment_sd: LogSd | None = None
    """Of the log deviations; by default, that of those which `recruitment` gave the history."""
    recruitment: InstanceOf[Recruitment] | None = None
    """The process of the history; by default lognormal. The operating model gives the future's."""
    survival_sd: Annotated[NonNegative, Field(le=1)] = 0.0
    """Of the log noise in survival, by year and age, in the history and the future."""
    unfished_years: Annotated[Whole, Field(le=MOST_YEARS)] = 0
    """Years before the history in which recruitment varied, and nothing was caught. With none, the
    first year is in equilibrium."""
    spawning_time: Annotated[NonNegative, Field(lt=1)] = 0.0
    """The fraction of the year's mortality that comes before spawning."""
    female_fraction: Annotated[Number, Field(ge=0.01, le=0.99)] = 0.5
    """Of the recruits."""
    fecundity: Fecundity | None = None
    """The eggs or pups of a mature female, by age or from her weight; by default her weight."""
    lengths: StatedLengths | None = None
    """For selectivity or retention by length, and for length samples."""
    fleets: dict[str, Fleet] = Field(default_factory=dict)
    """By name. By default each fleet selects the mature fish."""
    catch_counts: Literal["landings", "dead_catch"] = "landings"
    """What its past catch, and by default its TAC, count. Dead catch includes dead discards."""
    catch_equation: CatchEquation = "baranov"
    """Under "pope" fishing rates are exploitation rates."""
    max_f: MaxF = PLAUSIBLE_F
    """A history that needs a higher fishing mortality is drawn again."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.b0 is not None and self.r0 is not None:
            raise ValueError("give b0 or r0, not both")
        curves.check_curves(self._curves, self.steepness, self.regimes, self.future_regime)
        if self.fecundity is None and any(each.z_fraction for each in self._curves):
            raise ValueError("z_fraction needs fecundity, as the pups of a mature female")
        if self.recruitment is None and self.recruitment_sd is None:
            raise ValueError("give recruitment_sd, which may be 0, or a recruitment process")
        if not any(self.effort):
            raise ValueError("effort must be above zero at some point")
        if self.fleets and all(each.is_bycatch for each in self.fleets.values()):
            raise ValueError("every fleet has a bycatch_f, which leaves none to take the TAC")
        if self.catch_equation == "pope" and any(e.is_bycatch for e in self.fleets.values()):
            raise ValueError('bycatch_f is a fixed F, and needs catch_equation = "baranov"')
        return self

    @property
    def fleet_names(self) -> tuple[str, ...]:
        """Where no table of catch gives them."""
        return tuple(self.fleets) or ("fishery",)

    def stock(
        self, known: Observations, luck: Streams, weight_years: Span | None = None, /
    ) -> AgeStructuredStock:
        """The stock with a history, given its years, its biology and any catch."""
        fleets, size = self._fleets_of(known), self.b0 or self.r0
        catch = past_fishing.catch_of(fleets, known)
        if has_f := self.f is not None or any(each.f is not None for each in fleets.values()):
            self._check_beside_f(has_catch=catch is not None)
        else:
            given = {"a size (b0 or r0)": size, "depletion": self.depletion}
            require_two(given | {"data.catch": catch is not None})
        unit = self._one_recruit(known, fleets, luck)
        history = AgeHistory(unit, luck, self.max_f, self.depletion, weight_years)
        r0 = self.r0 or (self.b0 or 1.0) / unit.stock_recruit.b0
        if catch is not None:
            return history.of_catch(catch, r0 if size else None)
        if has_f:
            return history.of_f(past_fishing.f_of(self.f, fleets, unit), r0)
        effort = effort_by_year(self.effort, len(known.years))
        return history.of_effort(effort[:, None] * unit.f_share, r0)

    @property
    def _curves(self) -> Sequence[StatedCurve]:
        stated = self.stock_recruit
        return stated if isinstance(stated, tuple) else [stated]

    def _fleets_of(self, known: Observations) -> dict[str, Fleet]:
        if self.fleets and set(self.fleets) != set(known.fleets):
            raise InputError(
                f"stated.fleets has {', '.join(self.fleets)}, but must have the fleets of the "
                f"catch: {', '.join(known.fleets)}"
            )
        return {name: self.fleets.get(name) or Fleet() for name in known.fleets}

    def _check_beside_f(self, *, has_catch: bool) -> None:
        if has_catch or "effort" in self.model_fields_set:
            raise InputError(f"stated: give F or {'a catch' if has_catch else 'effort'}, not both")
        if not (self.b0 or self.r0):
            raise InputError("stated: a history of F needs a size, so give b0 or r0")

    def _one_recruit(
        self, known: Observations, fleets: Mapping[str, Fleet], luck: Streams
    ) -> AgeStructuredStock:
        """The stock with an R0 of one, before its history."""
        if (biology := known.biology) is None:
            raise InputError("an age-structured stock needs a [biology] table")
        if (first := int(known.years[0]) - self.unfished_years) < 0:
            raise InputError(f"stated.unfished_years: give at most {known.years[0]}")
        weight = biology.weight_in(known.years if len(biology.weight) > 1 else known.years[:1])
        fecundity = fecundity_of(self.fecundity, self.female_fraction, biology, weight)
        m = self._mortality(biology)
        numbers = survivors(np.exp(-m), self.female_fraction)
        spawning = biology.fecundity(weight[0]) if fecundity is None else fecundity[0]
        b0 = float((numbers * spawning * np.exp(-self.spawning_time * m)).sum())
        curve = curves.one_of(self._curves, luck).with_steepness(self.steepness)
        future, past = curves.in_regimes(curve, b0, self.regimes, self.future_regime, known.years)
        shares = np.array([each.effort_share * (not each.is_bycatch) for each in fleets.values()])
        years = np.arange(first, known.advice_year)
        sizes = self.lengths.sizes(biology) if self.lengths else None
        assessed = biology
        if fecundity is not None:
            assessed = replace(biology, maturity=maturity_giving(fecundity[-1], weight[-1]))
        stock = AgeStructuredStock(
            biology=assessed,
            natural_mortality=m,
            f_share=shares / shares.sum(),
            stock_recruit=future,
            past_stock_recruit=past,
            initial_numbers=numbers * past[0].r0 if past else numbers,
            numbers=numbers,
            history=past_luck(self.recruitment, self.recruitment_sd, years, luck),
            indices={},
            ages={},
            fecundity=fecundity,
            fecundity_power=power_of(self.fecundity),
            catch_equation=self.catch_equation,
            catch_counts=self.catch_counts,
            fishing_rate=self.fishing_rate,
            spawning_time=self.spawning_time,
            female_fraction=self.female_fraction,
            survival_sd=self.survival_sd,
            **fleet_fields(fleets, biology, weight, sizes),
        )
        check_ages(stock)
        return after_unfished_years(stock, self.unfished_years, luck)

    def _mortality(self, biology: Biology) -> Floats:
        if self.male_natural_mortality is not None and biology.sexes == 1:
            raise InputError(
                "stated.male_natural_mortality needs two sexes: give biology.weight = "
                "{ female = ..., male = ... }"
            )
        by_sex = {"natural_mortality": self.natural_mortality}
        if biology.sexes == 2:
            by_sex["male_natural_mortality"] = self.male_natural_mortality or self.natural_mortality
        return np.array([by_age(m, biology, f"stated.{name}") for name, m in by_sex.items()])

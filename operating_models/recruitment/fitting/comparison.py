"""Every process fitted to the same deviations, best first."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, ValidationError

from mse.arrays import Floats
from mse.contracts.fitted_stock import FittedStock
from mse.errors import InputError, choices
from mse.settings import Settings, Span
from mse.streams import Streams
from operating_models.recruitment.contract import Recruitment
from operating_models.recruitment.fitting.candidates import CANDIDATES
from operating_models.recruitment.series import DeviationSeries, informed

FEWEST_YEARS = 15
_DRAWS = 100


def _candidates(given: Any) -> Any:
    names = [given] if isinstance(given, str) else given
    for name in names if isinstance(names, list | tuple) else ():
        if str(name) not in CANDIDATES:
            raise ValueError(f"{name!r} cannot be fitted. {choices(str(name), CANDIDATES)}")
    return names


Among = Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(_candidates)]


class _Request(Settings):
    series: DeviationSeries | None
    years: Span | None
    among: Among


@dataclass(frozen=True, slots=True, kw_only=True)
class ProcessFit:
    """One process at its maximum likelihood."""

    name: str
    process: Recruitment
    """Ready for an operating model. Its mean is one, whatever that of the deviations."""
    log_likelihood: float
    parameters: int
    """How many were estimated, with the level of the deviations."""
    on_bound: tuple[str, ...]
    """Those that the search left at one of its limits."""

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def table(self) -> dict[str, Any]:
        """The process as an experiment takes it."""
        return self._table(released_names=True)

    @property
    def toml(self) -> str:
        """A line to paste into an operating model, to four significant digits."""
        table = self._table(released_names=False)
        settings = ", ".join(f"{key} = {_as_toml(value)}" for key, value in table.items())
        return f"recruitment = {{ {settings} }}"

    def _table(self, *, released_names: bool) -> dict[str, Any]:
        assert isinstance(self.process, Settings)
        settings = self.process.model_dump(mode="json", exclude_unset=True, by_alias=released_names)
        return {"kind": CANDIDATES[self.name].kind, **settings}


@dataclass(frozen=True, slots=True, kw_only=True)
class RecruitmentFits:
    """Processes fitted to the same deviations."""

    fits: dict[str, ProcessFit]
    """By name, from the lowest AIC to the highest."""
    years: range
    """Those that were fitted; counted from 1 if the series has no years."""
    count: int
    """How many of them have a deviation."""
    mean_factor: float
    """Of the deviations as given. Far from one, the past is not on the stock-recruit curve."""

    @property
    def best(self) -> ProcessFit:
        """The fit with the lowest AIC."""
        return next(iter(self.fits.values()))

    @property
    def weights(self) -> dict[str, float]:
        """Akaike weights, by name."""
        support = np.exp([(self.best.aic - fit.aic) / 2 for fit in self.fits.values()])
        return dict(zip(self.fits, (support / support.sum()).tolist(), strict=True))


def fit_recruitment(
    source: FittedStock | DeviationSeries | ArrayLike,
    *,
    years: tuple[int, int] | None = None,
    among: str | Sequence[str] | None = None,
    median: bool = False,
) -> RecruitmentFits:
    """Fit processes to a series of log deviations, or to those of a stock, and rank them by AIC.

    `years` are the first and last to fit, and `among` names the processes; by default all. A
    stock's draws are fitted together, unless `median` asks for each year's median over them.
    """
    stock = source if isinstance(source, FittedStock) else None
    request = _checked(
        series=None if stock is not None else source,
        years=years,
        among=tuple(CANDIDATES) if among is None else among,
    )
    if request.series is not None:
        x, span = informed(request.series.array()[None], request.series.years(), request.years)
    else:
        assert stock is not None
        x, span = informed(*_deviations_of(stock), request.years)
        x = np.median(x, axis=0, keepdims=True) if median else x
    centred, count = x - np.nanmean(x, axis=1, keepdims=True), int((~np.isnan(x[0])).sum())
    _require_enough(centred, count, span)
    fits = [_fit(name, centred) for name in dict.fromkeys(request.among)]
    return RecruitmentFits(
        fits={fit.name: fit for fit in sorted(fits, key=lambda fit: fit.aic)},
        years=span,
        count=count,
        mean_factor=float(np.nanmean(np.exp(x))),
    )


def _checked(**given: Any) -> _Request:
    try:
        return _Request.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"{first['loc'][0]}: {first['msg'].removeprefix('Value error, ')}"
        ) from None


def _deviations_of(stock: FittedStock) -> tuple[Floats, range]:
    """Draws, [draw, year], that are the same whatever an experiment's seed."""
    histories = [
        stock.draw(Streams(0, number).generator("recruitment fit")).history
        for number in range(_DRAWS)
    ]
    draws, years = np.array([each.recruitment_deviation for each in histories]), histories[0].years
    same = np.array_equal(draws[1:], draws[:-1], equal_nan=True)
    return draws[:1] if same else draws, range(int(years[0]), int(years[-1]) + 1)


def _require_enough(centred: Floats, count: int, years: range) -> None:
    where = f"{years[0]} to {years[-1]}"
    if count < FEWEST_YEARS:
        raise InputError(f"{where} has {count} deviations, and a fit needs {FEWEST_YEARS} or more")
    if not 0.02 <= (sd := np.nanstd(centred)) <= 5:
        raise InputError(
            f"the deviations of {where} have an SD of {sd:.3g}; a fit takes log deviations with "
            "an SD from 0.02 to 5"
        )


def _fit(name: str, centred: Floats) -> ProcessFit:
    process, maximum = CANDIDATES[name].fit(centred)
    return ProcessFit(
        name=name,
        process=process,
        log_likelihood=maximum.log_likelihood,
        parameters=len(maximum.values),
        on_bound=maximum.on_bound,
    )


def _as_toml(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return f"{value:.4g}" if isinstance(value, float) else json.dumps(value)

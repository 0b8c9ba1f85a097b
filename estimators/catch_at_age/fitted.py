"""A catch-at-age model's last run, in the terms that rules and operating models take."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from estimators.age_kernel.estimate import estimate_of
from estimators.age_kernel.last_run import equilibrium_of, history_of, stock_recruit_of
from estimators.age_kernel.residuals import effective_size, index_residuals
from estimators.catch_at_age import table
from estimators.catch_at_age.gears import AgeSource
from estimators.catch_at_age.likelihood import CatchAtAgeData
from estimators.catch_at_age.settings import CatchAtAgeSettings
from mse.arrays import Floats
from mse.contracts.estimate import Estimate
from mse.contracts.fitted_stock import AgeProcess, AgeStructuredStock, IndexProcess
from mse.contracts.observations import Observations
from mse.kernels.per_recruit import survivorship
from mse.population.equilibrium import Equilibrium
from mse.population.life_history import Biology

# Fewer residuals than this say too little of a series' noise.
_ENOUGH_RESIDUALS = 3
# A fit bends towards its data. It takes this many degrees of freedom, or this many samples of
# ages, to show that a source is more precise than it states.
_AMPLE_FREEDOM = 10
_AMPLE_SAMPLES = 5


class FittedState:
    """Read it before the model runs again. What it returns are copies."""

    def __init__(
        self,
        settings: CatchAtAgeSettings,
        observations: Observations,
        biology: Biology,
        sources: Sequence[AgeSource],
        data: CatchAtAgeData,
    ) -> None:
        self._settings, self._observations, self._biology = settings, observations, biology
        self._sources, self._data, self._known, self._p = sources, data, data.known, data.p
        self._shape = biology.weight.shape[1:]
        self._recruitment_sd = float(data.table.value[0, table.SD])
        f = next(each for each in self._p.f[::-1] if any(each.tolist()))
        self._f_share = f / f.sum()
        self._selectivity = (self._f_share[:, None] * self._p.selectivity[-1, : len(f)]).sum(axis=0)

    def estimate(self, on_bound: tuple[str, ...]) -> Estimate:
        """The catch forecast and the SPR use the last year's weights."""
        p, recent = self._p, self._equilibrium(-1)
        at_first = self._settings.reference_weights == "first"
        reference = self._equilibrium(0) if at_first else recent
        start = self._unfished_start() if self._settings.start else p.numbers[0]
        return estimate_of(
            self._known,
            p,
            self._data.d,
            reference_points=(reference.b0, reference.bmsy, reference.fmsy, reference.msy),
            selectivity=self._selectivity,
            equilibrium=recent,
            recruitment_sd=self._recruitment_sd,
            unfished_start=start.ravel(),
            on_bound=on_bound,
        )

    def stock(self, parameters: Mapping[str, float], spent: int) -> AgeStructuredStock:
        """All that an operating model needs to replay the fit and carry it on.

        `spent` is how many values can bend the fit towards an index, beside its catchability.
        """
        observations, p, shape = self._observations, self._p, self._shape
        fleets = p.selectivity[:, : len(observations.fleets)].reshape(
            len(p.selectivity), -1, *shape
        )
        history, catch = history_of(self._known, p, observations, self._recruitment_sd), None
        if self._data.rates is not None:
            catch = self._data.rates.catch.copy()
            history = replace(history, catch=catch.sum(axis=1))
        return AgeStructuredStock(
            biology=self._biology,
            natural_mortality=p.m.reshape(shape).copy(),
            selectivity=fleets[-1].copy(),
            past_selectivity=fleets[self._known.period[:-1]] if len(fleets) > 1 else None,
            f_share=self._f_share,
            stock_recruit=stock_recruit_of(self._known, p),
            initial_numbers=p.numbers[0].reshape(shape).copy(),
            initial_unfished=self._unfished_start() if self._settings.start else None,
            numbers=p.numbers[-1].reshape(shape).copy(),
            history=history,
            past_catch=catch,
            past_f=None if catch is None else p.f.copy(),
            indices={n: self._index(s, n, spent) for s, n in enumerate(observations.indices)},
            ages={source.name: self._ages(s) for s, source in enumerate(self._sources)},
            catch_equation=self._settings.catch_equation,
            parameters=parameters,
        )

    def _unfished_start(self) -> Floats:
        """With the same year classes."""
        p, deviations = self._p, self._data.deviations
        alive = survivorship(0.0, p.m, self._selectivity, self._known.sexes)[0]
        numbers = p.stock_recruit[0] * alive.reshape(self._shape)
        for year, log_factor in zip(
            range(deviations.first, 1), deviations.log_factor, strict=False
        ):
            numbers[:, -year] *= math.exp(log_factor)
        return numbers

    def _index(self, s: int, name: str, spent: int) -> IndexProcess:
        indices = self._data.indices
        sd = indices.sd[indices.first[s] : indices.first[s + 1]]
        squares = (index_residuals(indices, s, name, 0).standardised * sd) ** 2
        variance = squares.sum() / (len(sd) - 1) if len(sd) >= _ENOUGH_RESIDUALS else sd[-1] ** 2
        if len(sd) - 1 - spent < _AMPLE_FREEDOM:
            variance = max(variance, sd[-1] ** 2)
        return IndexProcess(
            catchability=math.exp(indices.log_catchability[s]),
            sd=math.sqrt(variance),
            selectivity=self._last_selectivity(indices.gear[s]),
            timing=float(indices.timing[s]) if indices.timing[s] >= 0 else 0.5,
            as_caught=bool(indices.timing[s] < 0),
            in_numbers=not indices.by_weight[s],
            fleet=name if name in self._observations.fleets else None,
        )

    def _ages(self, s: int) -> AgeProcess:
        ages, source = self._data.ages, self._sources[s]
        is_logistic = source.likelihood == "multivariate_logistic"
        is_fleet = source.name in self._observations.fleets
        size = None if is_logistic else effective_size(ages, s)
        if size is not None and len(source.sizes) < _AMPLE_SAMPLES:
            size = min(size, source.weight * float(source.sizes.mean()))
        return AgeProcess(
            sd=float(ages.sd[s]) if is_logistic else None,
            sample_size=size,
            stated_size=None if is_logistic else float(source.sizes.mean()),
            ageing_error=source.misreading,
            selectivity=None if is_fleet else self._last_selectivity(ages.gear[s]),
            timing=max(source.timing, 0.0),
        )

    def _last_selectivity(self, gear: int) -> Floats:
        return self._p.selectivity[-1, gear].reshape(self._shape).copy()

    def _equilibrium(self, row: int) -> Equilibrium:
        equation = self._settings.catch_equation
        return equilibrium_of(self._known, self._p, self._selectivity, row, equation)

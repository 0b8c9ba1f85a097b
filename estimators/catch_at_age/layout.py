"""A model's named parameters, and the cell of the kernel's table that each one fills."""

import math

import numpy as np

from estimators.age_kernel import selectivity as shape
from estimators.age_kernel.guesses import age_at_maturity, guess_mortality, share_mature
from estimators.catch_at_age import curves, table
from estimators.catch_at_age.defaults import default_log_r0, defaults
from estimators.catch_at_age.gears import Gears
from estimators.catch_at_age.selectivity_settings import PARAMETERS_OF, Selectivity
from estimators.catch_at_age.settings import CatchAtAgeSettings
from estimators.inference.parameters import Parameter, parameter
from estimators.inference.priors import Prior
from mse.arrays import Floats
from mse.ceilings import PLAUSIBLE_F
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.population.life_history import Biology

_HIGHEST_EARLIER_U = 0.95
_KINDS = {"logistic": curves.LOGISTIC, "fixed": curves.FIXED}
_COLUMNS = {
    "age_50": curves.AGE,
    "scale": curves.SCALE,
    "peak": shape.PEAK,
    "log_left_variance": shape.LEFT,
    "log_right_variance": shape.RIGHT,
    "logit_plateau": shape.PLATEAU,
    "logit_first": shape.FIRST,
    "logit_last": shape.LAST,
    "male_offset": curves.MALE_OFFSET,
}


class Layout:
    """Parameters are named for their setting, then their gear, then their block's first year."""

    def __init__(
        self,
        settings: CatchAtAgeSettings,
        observations: Observations,
        biology: Biology,
        gears: Gears,
    ) -> None:
        self.parameters: list[Parameter] = []
        self._biology, self._years = (
            biology,
            (observations.years.item(0), observations.years.item(-1)),
        )
        mature = age_at_maturity(biology)
        steepest = 5.0 if settings.stock_recruit == "ricker" else 1.0
        hardest = _HIGHEST_EARLIER_U if settings.catch_equation == "pope" else PLAUSIBLE_F
        self._defaults = defaults(int(biology.ages[-1]), mature, steepest, hardest)

        owners = [gears.curve(name) for name in gears.names]
        self.period_starts = self._period_starts([curve for _, curve in owners if curve])
        count = len(gears.names)
        rows = 1 + count * (1 + len(self.period_starts))
        self._place = np.full((rows, table.COLUMNS), -1, dtype=np.int64)
        constants = np.full(self._place.shape, math.nan)
        constants[1 : 1 + count, table.ADDED_SD : table.EXTRA_SD + 1] = 0.0
        constants[1 + count :, curves.MALE_OFFSET] = 0.0

        self._add_stock(settings, observations)
        for row, name in enumerate(gears.names, start=1):
            self._add_gear(row, name, gears, settings, observations)
        self.fixed_selectivity = np.zeros((count, biology.sexes * len(biology.ages)))
        kinds = np.full(count, curves.FIXED, dtype=np.int64)
        known: dict[str, list[list[int]]] = {}
        for gear, (owner, curve) in enumerate(owners):
            if curve is None or curve.by_age is not None:
                self.fixed_selectivity[gear] = self._fixed(owner, curve)
                continue
            if owner not in known:
                known[owner] = self._add_curve(owner, curve)
            kinds[gear] = _KINDS.get(curve.kind, curves.DOUBLE_NORMAL)
            self._place[1 + count + gear :: count] = known[owner]
        self.curves = curves.Curves(kinds, biology.ages.astype(float))
        self.table = table.Table(self._place, constants, np.zeros(constants.shape))

    def _add(
        self,
        key: str,
        setting: float | Prior | None,
        *owner: object,
        usual: Parameter | None = None,
    ) -> int:
        """Returns the new parameter's place among the values."""
        _, start, lower, upper, log, phase, prior = usual or self._defaults[key]
        name = ".".join([key, *map(str, owner)])
        if key.startswith("male") and self._biology.sexes == 1:
            raise InputError(f"{name} needs a biology with two sexes; leave it out")
        setting = prior if setting is None else setting
        self.parameters.append(
            parameter(name, setting, start=start, lower=lower, upper=upper, log=log, phase=phase)
        )
        return len(self.parameters) - 1

    def _add_stock(self, settings: CatchAtAgeSettings, observations: Observations) -> None:
        place, log_r0 = self._place[0], self._guess_log_r0(settings, observations)
        if settings.r0 is None:
            usual = default_log_r0(log_r0)
            place[table.R0] = self._add("log_r0", settings.log_r0, usual=usual)
        else:
            r0 = math.exp(log_r0)
            usual = Parameter("r0", r0, r0 / 1000, r0 * 1000, True, 1)
            place[table.R0] = self._add("r0", settings.r0, usual=usual)
        place[table.STEEPNESS] = self._add("steepness", settings.steepness)
        m = self._add("natural_mortality", settings.natural_mortality)
        place[table.M] = place[table.MALE_M] = m
        if (male := settings.male_natural_mortality) is not None:
            place[table.MALE_M] = self._add("male_natural_mortality", male)
        place[table.SD] = self._add("recruitment_sd", settings.recruitment_sd)
        if settings.start:
            place[table.EARLIER_F] = self._add("start.f", settings.start.f)
            if (level := settings.start.recruitment) is not None:
                place[table.EARLIER_LEVEL] = self._add("start.recruitment", level)

    def _guess_log_r0(self, settings: CatchAtAgeSettings, observations: Observations) -> float:
        """Of a stock whose mature fish would give the largest catch at F = M/2."""
        biology, m = self._biology, settings.natural_mortality
        m = m if m is None or isinstance(m, float | int) else m.middle
        m = m if m is not None and m > 0 else guess_mortality(int(biology.ages[-1]))
        alive = np.exp(-m * np.arange(len(biology.ages)))
        alive[-1] /= -math.expm1(-m)
        mature = float((alive * biology.weight[0, 0] * share_mature(biology)).sum())
        return math.log(2 * float(observations.total_catch.max()) / (min(m, 0.3) * mature))

    def _add_gear(
        self,
        row: int,
        name: str,
        gears: Gears,
        settings: CatchAtAgeSettings,
        observations: Observations,
    ) -> None:
        place, gear = self._place[row], gears.settings[name]
        if (index := observations.indices.get(name)) is not None:
            if gear.log_q is not None:
                place[table.LOG_Q] = self._add("log_q", gear.log_q, name)
            added_sd = settings.added_sd if gear.added_sd is None else gear.added_sd
            every_cv = bool((index.cv > 0).all())
            if added_sd is None and (every_cv or gear.extra_sd != 0):
                added_sd = 0.0
            if added_sd == 0 and gear.extra_sd == 0 and not every_cv:
                raise InputError(
                    f"the index {name} has no cv in some year, so its added_sd must be above 0"
                )
            for key, column, setting in (
                ("added_sd", table.ADDED_SD, added_sd),
                ("extra_sd", table.EXTRA_SD, gear.extra_sd),
            ):
                place[column] = -1 if setting == 0 else self._add(key, setting, name)
        if name in gears.sampled and gear.ages.likelihood == "dirichlet_multinomial":
            place[table.LOG_THETA] = self._add("log_theta", gear.ages.log_theta, name)

    def _period_starts(self, stated: list[Selectivity]) -> list[int]:
        first, last = self._years
        blocks = [block for curve in stated for block in curve.blocks]
        changes = {block.first_year for block in blocks}
        changes |= {block.last_year + 1 for block in blocks if block.last_year is not None}
        return [first, *sorted(year for year in changes if first < year <= last)]

    def _add_curve(self, owner: str, curve: Selectivity) -> list[list[int]]:
        """The curve's places in each period. What no period uses is not a parameter."""
        stated = curve.stated()
        own = [
            key
            for key in PARAMETERS_OF[curve.kind]
            if key in stated or not key.startswith(("logit", "male"))
        ]
        places: dict[tuple[str, int], int] = {}
        rows = [[-1] * table.COLUMNS for _ in self.period_starts]
        for row, year in zip(rows, self.period_starts, strict=True):
            active = {key: (-1, getattr(curve, key)) for key in own}
            for number, block in enumerate(curve.blocks):
                if block.first_year <= year <= (block.last_year or year):
                    source, keys = (block, block.stated()) if block.stated() else (curve, own)
                    active |= {key: (number, getattr(source, key)) for key in keys}
            for key, (number, setting) in active.items():
                if (key, number) not in places:
                    since = () if number < 0 else (curve.blocks[number].first_year,)
                    places[key, number] = self._add(key, setting, owner, *since)
                row[_COLUMNS[key]] = places[key, number]
        return rows

    def _fixed(self, owner: str, curve: Selectivity | None) -> Floats:
        biology = self._biology
        ages, classes = len(biology.ages), biology.sexes * len(biology.ages)
        given = (
            curve.by_age if curve and curve.by_age else biology.maturity / biology.maturity.max()
        )
        if len(given) not in (ages, classes):
            raise InputError(
                f"gears.{owner}.selectivity.by_age has {len(given)} values, but ages "
                f"{biology.ages[0]} to {biology.ages[-1]} need {ages}"
            )
        return np.array([*given] * (classes // len(given)), dtype=float)

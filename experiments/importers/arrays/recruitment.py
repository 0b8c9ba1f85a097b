"""A draw's stock-recruit curves."""

import math
from dataclasses import replace

import numpy as np

from experiments.importers import curves
from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.layout import CURVE
from mse.arrays import Floats
from mse.errors import InputError
from mse.population.stock_recruit import CURVES, StockRecruit

_PARAMETERS = [name for name in CURVE if name != "stock_recruit"]
_WITH_R0 = {
    "hockey_stick": {"breakpoint"},
    "shepherd": {"steepness", "shape"},
    "survival": {"steepness", "shape"},
    "ricker_power": {"steepness", "shape"},
    "constant": set(),
}
_WITH_ALPHA = {
    "beverton_holt": set(),
    "ricker": set(),
    "hockey_stick": set(),
    "shepherd": {"shape"},
}
_FURTHEST = 50

Stated = tuple[str, dict[str, float]]
"""A curve's name, and its parameters."""


class Recruitment:
    """`curve` is the stock's own, and `past` has one for each year if there were regimes."""

    def __init__(
        self, draw: Draw, spawning: Floats, parents: Floats, recruits: Floats, per_recruit: float
    ) -> None:
        self._draw, self._per_recruit, self._rise = draw, per_recruit, 1.0
        self._own = self._stated("", ("", {}))
        self.past: tuple[StockRecruit, ...] | None = None
        if self._own == ("", {}):
            self._default(spawning, recruits)
            return
        multiples = self._place_history(parents, recruits)
        if draw.text("curve_gives") == "median":
            sd = draw.number("recruitment_sd")
            sd = float(np.log(np.maximum(multiples, 1e-6)).std(ddof=1)) if sd is None else sd
            self._rise = math.exp(min(sd, 5) ** 2 / 2)
            multiples = self._place_history(parents, recruits)
            draw.notes.append("The curve is of the median, and is raised by exp(σ²/2) to the mean.")
        elif "curve_gives" not in draw and "alpha" in self._own[1]:
            draw.notes.append(
                "The stock-recruit curve is taken to give mean recruitment. If it was fitted to "
                'log recruits with no bias correction, set curve_gives = "median".'
            )
        if not 1 / _FURTHEST < (usual := float(np.median(multiples))) < _FURTHEST:
            raise InputError(
                f"the recruits in numbers are about {usual:.3g} times those of the stock-recruit "
                "curve; check the units of its parameters"
            )

    def _default(self, spawning: Floats, recruits: Floats) -> None:
        draw = self._draw
        for name in ("curve_gives", *(f"past_{each}" for each in CURVE)):
            if name in draw:
                raise InputError(f"{name} needs stock_recruit, with its parameters")
        self.curve: StockRecruit
        self.curve, words = curves.level_as_seen(spawning, recruits, self._per_recruit)
        if draw.source.sizes.get("draw", 1) > 1:  # Each would have a note of its own.
            words = (
                "Each draw's future recruits average those of its history, and fall in proportion "
                "below its lowest spawning biomass, or a fifth of B0 if that is less."
            )
        draw.notes.append(f"No stock-recruit curve is given. {words}")

    def _place_history(self, parents: Floats, recruits: Floats) -> Floats:
        """Make the curves of the history, and give the recruits as multiples of theirs."""
        draw, self.curve = self._draw, self._built("", self._own)
        if not any(f"past_{name}" in draw for name in CURVE):
            return curves.over_the_curve(self.curve, parents, recruits)
        names = draw.texts("past_stock_recruit")
        yearly = {name: draw.with_gaps(f"past_{name}") for name in _PARAMETERS}
        self.past = tuple(
            self._built(
                f"in {year}, past_",
                _laid_over(self._own, names[row], {k: float(v[row]) for k, v in yearly.items()}),
            )
            for row, year in enumerate(draw.years)
        )
        expected = [curve.recruitment(each) for curve, each in zip(self.past, parents, strict=True)]
        return recruits / np.maximum(expected, 1e-100)

    def of(self, *prefixes: str) -> StockRecruit:
        """That of the last of these eras, each of which alters the one before."""
        stated = self._own
        for prefix in prefixes:
            stated = self._stated(prefix, stated)
        return self.curve if stated == self._own else self._built(prefixes[-1], stated)

    def _stated(self, prefix: str, before: Stated) -> Stated:
        values = {name: float(self._draw.with_gaps(prefix + name)) for name in _PARAMETERS}
        return _laid_over(before, self._draw.text(f"{prefix}stock_recruit"), values)

    def _built(self, prefix: str, stated: Stated) -> StockRecruit:
        name, values = stated
        if not name:
            raise InputError(f"{prefix}{min(values)} needs stock_recruit, which names the curve")
        try:
            return _curve(name, self._in_our_units(name, values), self._per_recruit, self._rise)
        except InputError as error:
            raise InputError(f"{prefix}stock_recruit = {name!r}: {error}") from None
        except ArithmeticError:
            raise InputError(f"{prefix}stock_recruit = {name!r} cannot have {values}") from None

    def _in_our_units(self, name: str, values: dict[str, float]) -> dict[str, float]:
        """What α and β measure depends on the curve."""
        fish, biomass = self._draw.source.units.fish, self._draw.source.units.biomass
        factors = {
            "alpha": fish if name == "beverton_holt" else fish / biomass,
            "beta": 1 / biomass if name == "ricker" else biomass,
        }
        return {key: value * factors.get(key, 1.0) for key, value in values.items()}


def _laid_over(before: Stated, name: str, values: dict[str, float]) -> Stated:
    """A curve that is named starts afresh."""
    given = {key: value for key, value in values.items() if not math.isnan(value)}
    return (name, given) if name else (before[0], before[1] | given)


def _curve(name: str, values: dict[str, float], per_recruit: float, rise: float) -> StockRecruit:
    """It gives `rise` times the recruits of the stated one, at every spawning biomass."""
    per_recruit = values.pop("spawners_per_recruit", per_recruit)
    floor = {"floor": values.pop("floor")} if {"floor", "breakpoint"} <= values.keys() else {}
    forms = [{"r0", *_WITH_R0.get(name, {"steepness"})}]
    forms += [{"alpha", "beta", *_WITH_ALPHA[name]}] if name in _WITH_ALPHA else []
    if set(values) not in forms:
        wanted = "; or ".join(", ".join(sorted(form)) for form in forms)
        raise InputError(f"it has {', '.join(sorted(values)) or 'nothing'}, and needs {wanted}")
    if "alpha" in values:
        alpha, beta, shape = values["alpha"], values["beta"], values.get("shape", 1.0)
        return curves.from_alpha_beta(name, alpha * rise, beta, per_recruit, shape)
    b0 = values["r0"] * per_recruit
    if name == "hockey_stick":
        values |= {"breakpoint": values["breakpoint"] / b0, **floor}
    curve = CURVES[name](b0=b0, **values)
    return replace(curve, r0=curve.r0 * rise)

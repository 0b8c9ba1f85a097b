"""A draw's F and schedules: in its history, in its future, and for its reference points."""

from collections.abc import Mapping

import numpy as np

from experiments.importers import at_age
from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.layout import RATES
from mse.arrays import Floats
from mse.contracts.schedules import Schedules
from mse.errors import InputError

# A VPA finds its numbers by Pope's approximation, and then misses Baranov's catch by up to 2%.
_CATCH_NOTED, _CATCH_REFUSED = 0.01, 0.03
_WEIGHED_IF_CAUGHT = ("catch_weight", "discard_weight", "landed")

Stated = Mapping[str, Floats]
"""Variables by their names, each with its years first."""


class Rates:
    """`past` is of the history. Another era has what it states, and the last row of the rest."""

    def __init__(self, draw: Draw, *, pope: bool) -> None:
        self._draw, self._pope = draw, pope
        if ("maturity" in draw) == ("fecundity" in draw):
            raise InputError("give the values of maturity or of fecundity, and not of both")
        for name in ("natural_mortality", "weight"):
            draw.whole(name)
        self.f, selectivity = self._fishing()
        self.f_at_age = self.f[:, :, None, None] * selectivity
        self.stated: Stated = {
            name: draw.with_gaps(name) if name in _WEIGHED_IF_CAUGHT else draw.whole(name)
            for name in RATES
            if name in draw and name != "selectivity"
        } | {"selectivity": selectivity}
        self.stated = self._without_idle_gaps(self.stated)
        self.spawning_time, self.f_before_spawning = self._spawning()
        self.past = self.schedules(self.stated)
        self._note_early_spawners()

    def _note_early_spawners(self) -> None:
        if self._draw.ages[0] == 0 and self._spawners[:, 0, 0].any():
            self._draw.notes.append("Fish of age 0 do not spawn here, whatever their maturity.")

    @property
    def _spawners(self) -> Floats:
        return self.stated["maturity" if "maturity" in self.stated else "fecundity"]

    def _fishing(self) -> tuple[Floats, Floats]:
        draw = self._draw
        if ("fleet_f" in draw) != ("selectivity" in draw):
            raise InputError("fleet_f and selectivity go together; give both or neither")
        if "fleet_f" not in draw:
            f, selectivity = at_age.split_f(draw.whole("fishing_mortality"))
            if not f.any():
                raise InputError("fishing_mortality is always 0; give fleet_f and selectivity")
            return f, selectivity
        f, selectivity = draw.whole("fleet_f"), draw.whole("selectivity")
        if "fishing_mortality" in draw:
            given = draw.whole("fishing_mortality")
            apart = ~np.isclose(given, f[:, :, None, None] * selectivity, rtol=1e-3, atol=1e-6)
            draw.refuse("fishing_mortality", apart, given, "expected fleet_f × selectivity")
        return f, selectivity

    def _without_idle_gaps(self, stated: Stated) -> Stated:
        """FLR has no weight and no landed share where no fish was caught.

        Such a value is still needed if the future fishes there, and is then the nearest year's.
        """
        draw, filled, caught = self._draw, dict(stated), self.f_at_age > 0
        landed = stated.get("landed", np.ones_like(self.f_at_age))
        for name, needed in {
            "landed": caught,
            "catch_weight": caught & ((landed > 0) | ("discard_weight" not in stated)),
            "discard_weight": caught & (landed < 1),
        }.items():
            if (values := stated.get(name)) is not None and (gaps := np.isnan(values)).any():
                draw.refuse(
                    name, gaps & needed, values, "it needs a value wherever fish are caught"
                )
                rows = len(values), -1
                nearest = at_age.through_closures(values.reshape(rows), ~gaps.reshape(rows))
                nearest = nearest.reshape(values.shape)
                never = 1.0 if name == "landed" else stated["weight"][:, None]
                filled[name] = np.where(np.isnan(nearest), never, nearest)
        if "discard_weight" in stated and "landed" not in stated:
            raise InputError("discard_weight needs landed, which says what share is discarded")
        return filled

    def _spawning(self) -> tuple[float, Floats | None]:
        """The future's one share of F before spawning, and the history's if it had others."""
        draw, time = self._draw, self._draw.number("spawning_time")
        given = [name for name in ("m_before_spawning", "f_before_spawning") if name in draw]
        if not given:
            return time or 0.0, None
        if time is not None or len(given) == 1 or self._pope:
            raise InputError(
                "give spawning_time alone, or else both m_before_spawning and f_before_spawning "
                "with Baranov's catch equation"
            )
        shares = draw.whole("f_before_spawning")
        # Each share counts by the spawning biomass that its F takes in the last year.
        f = self.f[-1] if self.f[-1].any() else np.ones(len(draw.fleets))
        taken = f[:, None, None] * self.stated["selectivity"][-1]
        taken *= draw.whole("numbers")[-1] * self._fecundity(self.stated)[-1]
        last = shares[-1][taken > 0]
        time = float(last[0]) if len(last) else float(shares[-1].mean())
        if not np.allclose(last, time):
            time = float(np.average(shares[-1], weights=taken))
            draw.notes.append(
                f"f_before_spawning differs by age, sex or fleet, from {last.min():.3g} "
                f"to {last.max():.3g}. The history has each share, but the future and the "
                f"reference points have their mean, {time:.3g}."
            )
        return time, None if (shares == time).all() else shares

    def _fecundity(self, stated: Stated) -> Floats:
        fecundity, females = stated.get("fecundity"), np.array([[1.0], [0.0]])[: self._draw.sexes]
        if fecundity is None:
            fecundity = stated["weight"] * stated["maturity"] * females
        return fecundity * (self._draw.ages > 0)

    def schedules(self, stated: Stated) -> Schedules:
        """Of any era."""
        draw, m, weight = self._draw, stated["natural_mortality"], stated["weight"]
        if not (m[-1, :, -1] > 1e-9).all():
            raise InputError("natural_mortality is 0 in the plus group, which would never die out")
        of_m = stated.get("m_before_spawning")
        return Schedules(
            natural_mortality=m,
            weight=weight,
            fecundity=self._fecundity(stated),
            selectivity=stated["selectivity"],
            catch_weight=stated.get("catch_weight", weight[:, None].repeat(len(draw.fleets), 1)),
            landed=stated.get("landed"),
            discard_weight=stated.get("discard_weight"),
            m_before_spawning=None if np.all(of_m == self.spawning_time) else of_m,
        )

    def carried_on(self, before: Stated, prefix: str) -> Stated:
        """What an era states, over the last year of the era before."""
        draw = self._draw
        own = {name: self.rows_of(prefix + name) for name in RATES if prefix + name in draw}
        if "maturity" in own and "fecundity" in own:
            raise InputError(f"{prefix}maturity and {prefix}fecundity are both given; keep one")
        if "weight" in own and "fecundity" in before and not own.keys() & {"maturity", "fecundity"}:
            raise InputError(f"{prefix}weight needs {prefix}fecundity, or it would not alter it")
        replaced = "fecundity" if "maturity" in own else ""
        return {name: each[-1:] for name, each in before.items() if name != replaced} | own

    def rows_of(self, name: str) -> Floats:
        """A variable of the future or of the reference points, with its years first."""
        values = self._draw.whole(name)
        return values if name.startswith("future_") else values[None]

    def check_catch(self, numbers: Floats) -> None:
        """A catch that is not by fleet is that of them all."""
        draw = self._draw
        landings, discards = at_age.removals(numbers, self.f, self.past, pope=self._pope)
        for name, ours in {"catch": landings + discards, "landings": landings}.items():
            if not draw.source.is_by(name, "fleet"):
                ours = ours.sum(axis=1, keepdims=True).repeat(len(draw.fleets), axis=1)
            given = draw.with_gaps(name)
            miss = np.nan_to_num(np.abs(given - ours) / (ours + 1e-4 * ours.max() + 1e-100))
            if (apart := miss > _CATCH_REFUSED).any():
                reason = (
                    f"the numbers, mortality and weights give {ours[apart][0]:.6g} t. Check the "
                    f"units, and give the fitted {name} and not the observed"
                )
                draw.refuse(name, apart, given, reason)
            if miss.max() > _CATCH_NOTED:
                draw.notes.append(
                    f"The history has the {name} that the numbers and mortality give, which is up "
                    f"to {miss.max():.1%} from the one stated."
                )

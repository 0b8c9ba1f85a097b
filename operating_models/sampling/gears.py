"""What an index, and the samples that are taken with it, see of the stock."""

from dataclasses import replace
from typing import Any

from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeProcess, AgeStructuredStock, DrawnStock, IndexProcess
from mse.errors import InputError, choices
from mse.quotients import ratio
from operating_models.dynamics.schedules import directed
from operating_models.model import OperatingModel
from operating_models.sampling_plans import IndexPlan
from operating_models.selectivity import at_age, at_length

USUAL_INDEX = IndexPlan()


def aged(drawn: DrawnStock, field: str) -> AgeStructuredStock:
    """The stock, for a setting that needs ages."""
    if not isinstance(drawn, AgeStructuredStock):
        raise InputError(f"{field}: this stock has no ages, so leave it out")
    return drawn


class Gears:
    """Each index's process, as the stock has it and as its plan alters it."""

    def __init__(self, model: OperatingModel, drawn: DrawnStock) -> None:
        self._plans, self._drawn = model.indices, drawn
        self._fleets, own = model.stock.observations.fleets, model.own_sources()[0]
        self.fitted = {name: drawn.indices[name] for name in own} | {
            name: IndexProcess(catchability=plan.catchability or 1.0, sd=0.0)
            for name, plan in model.indices.items()
            if name not in own
        }
        self.planned = {name: self._altered(name, each) for name, each in self.fitted.items()}

    def of_samples(self, name: str, own: AgeProcess | None) -> dict[str, Any]:
        """The fields that a survey's samples take from its index."""
        if name in self._fleets or name not in self.planned:
            return {}
        plan, index, taken = self._plans.get(name, USUAL_INDEX), self.planned[name], {}
        if own is None or plan.selectivity is not None:
            taken = {"selectivity": index.selectivity, "fleet": index.fleet}
        if own is None or plan.timing is not None:
            return taken | {"timing": index.timing}
        return taken

    def by_length(self, name: str) -> Floats | None:
        """[sex, bin], if a fleet or survey takes some lengths of an age more than others."""
        lengths = aged(self._drawn, f"lengths.{name}").lengths
        if lengths is None:
            return None
        if name in self._fleets or name not in self.planned:
            return lengths.gears.get(name)
        if fleet := self.planned[name].fleet:
            return lengths.gears.get(fleet)
        if (stated := self._plans.get(name, USUAL_INDEX).selectivity) is None:
            return lengths.gears.get(name)
        return at_length(stated, lengths, f"indices.{name}.selectivity")

    def of_discards(self, fleet: str, field: str) -> Floats | None:
        """As `by_length`, for a fleet's dead discards. Those of bycatch are all that it kills."""
        stock, place = aged(self._drawn, field), self._fleets.index(fleet)
        is_bycatch = not directed(stock)[place]
        shares = stock.landed, stock.future.schedules.landed if stock.future else None
        if not is_bycatch and all(each is None or each[:, place].min() >= 1 for each in shares):
            raise InputError(f"{field}.discards_of = {fleet!r}: no discards of that fleet die")
        kept = self.by_length(fleet)
        if stock.lengths is None or (discarded := stock.lengths.discards.get(fleet)) is None:
            return kept
        sorted_before = stock.landed is not None and stock.landed[-1, place].any()
        return kept + discarded if is_bycatch and sorted_before and kept is not None else discarded

    def _altered(self, name: str, fitted: IndexProcess) -> IndexProcess:
        plan = self._plans.get(name, USUAL_INDEX)
        altered: dict[str, Any] = {}
        if plan.timing is not None:
            altered = {"timing": plan.timing, "as_caught": False}
        if plan.in_numbers:
            aged(self._drawn, f"indices.{name}.in_numbers")
            altered["in_numbers"] = True
        if (stated := plan.selectivity) is not None:
            field = f"indices.{name}.selectivity"
            stock = aged(self._drawn, field)
            altered |= {"scaling": None, "spawning": False}
            if stated in self._fleets:
                altered |= {"selectivity": None, "fleet": stated}
                if not (plan.in_numbers or fitted.in_numbers):
                    altered["scaling"] = _landed_over_stock_weight(
                        stock, self._fleets.index(stated)
                    )
                if plan.timing is None:
                    altered |= {"timing": 0.5, "as_caught": True}
            elif isinstance(stated, str) and stated != "mature":
                raise InputError(
                    f"{field}: there is no fleet {stated!r}. "
                    f"{choices(stated, [*self._fleets, 'mature'])}"
                )
            else:
                selectivity = at_age(stated, stock.biology, field, stock.lengths)
                altered |= {"selectivity": selectivity, "fleet": None}
        return replace(fitted, **altered) if altered else fitted


def _landed_over_stock_weight(stock: AgeStructuredStock, fleet: int) -> Floats | None:
    """[sex, age] in the last year, if the fleets have weights of their own."""
    if stock.catch_weight is None:
        return None
    landed, weight = stock.catch_weight[-1, fleet], stock.biology.weight_in(stock.history.years[-1])
    return ratio(landed, weight, 1)

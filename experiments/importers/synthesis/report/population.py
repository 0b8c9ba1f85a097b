"""The population of a report: its schedules at age, its first numbers, its catch and its luck."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from experiments.importers.synthesis.conventions import FleetType, ricker_steepness
from experiments.importers.synthesis.report.sections import Report, Row
from mse.arrays import Floats
from mse.contracts.fitted_stock import AgeStructuredStock
from mse.errors import InputError
from mse.population.life_history import Biology
from mse.population.stock_recruit import BevertonHolt, Ricker, StockRecruit
from operating_models.dynamics.replay import lived, unlived

_TOLERANCE = 0.01


class Population:
    """Selectivity by length is already at age in the rows Asel2, and `bodywt` goes with it."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self.oldest = int(report.definition("Max_age"))
        self.sexes = int(report.definition("N_sexes"))
        series = report.table("TIME_SERIES", "Area", "Yr")
        self._virgin = [row for row in series if row.text("Era") == "VIRG"]
        self._series = [row for row in series if row.text("Era") == "TIME"]
        years = [int(row.number("Yr")) for row in self._series]
        if not (self._virgin and years) or years != list(range(years[0], years[0] + len(years))):
            raise InputError("TIME_SERIES must have a VIRG row, and a TIME row for every year")
        self.years = np.array(years, dtype=np.int64)
        fleets = report.table("DEFINITIONS", "Fleet", "fleet_type")
        self.gears = {row.text("Fleet"): row for row in fleets}
        self.fleets = {
            number: row.text("Fleet_name")
            for number, row in self.gears.items()
            if row.number("fleet_type") in (FleetType.FISHERY, FleetType.BYCATCH)
        }
        if not self.fleets:
            raise InputError("DEFINITIONS has no fleet that takes a catch")
        self._factors: dict[tuple[str, str], list[Row]] = {}
        for row in report.table("AGE_SELEX", "Factor", "Fleet"):
            self._factors.setdefault((row.text("Factor"), row.text("Fleet")), []).append(row)

    @cached_property
    def catch(self) -> Floats:
        """[year, fleet] in tonnes, as the model took it."""
        return np.array([self._yearly(f"dead(B):_{number}") for number in self.fleets]).T.copy()

    @cached_property
    def weight(self) -> Floats:
        """[year, sex, age] at the start of the year."""
        rows = self._report.table("MEAN_BODY_WT(Begin)", "Morph", "Yr")
        return self._schedule(rows, "MEAN_BODY_WT(Begin)", sex="Morph")

    def factor(self, name: str, gear: str) -> Floats:
        """[year, sex, age] of one kind of row in AGE_SELEX."""
        sexes = 1 if name == "Fecund" else self.sexes
        rows = self._factors.get((name, gear), [])
        return self._schedule(rows, f"AGE_SELEX, {name} of fleet {gear},", sexes=sexes)

    def stock(self) -> AgeStructuredStock:
        """Replayed by our dynamics under the report's catch, and held to the report's biomass."""
        report, years, curve = self._report, self.years, self._curve()
        spawning, recruits = self._yearly("SpawnBio"), self._yearly("Recruit_0")
        if not (spawning.min() > 0 and recruits.min() > 0):
            raise InputError("TIME_SERIES has a year with no spawning biomass or no recruits")
        deviations = np.log(recruits / [curve.recruitment(each) for each in spawning])
        rows = report.table("NUMBERS_AT_AGE", "Area", "Bio_Pattern")
        rows = [row for row in rows if row.text("Beg/Mid") == "B"]
        virgin, fished, first = self._schedule(
            rows, "NUMBERS_AT_AGE", years=range(years[0] - 2, years[0] + 1)
        )
        unfished = virgin * np.divide(first, fished, out=np.ones_like(first), where=fished > 0)
        unfished[:, 0] = virgin[:, 0] * math.exp(deviations[0])
        m = self._schedule(report.table("Natural_Mortality", "Area"), "Natural_Mortality")
        selectivity = np.stack([self.factor("Asel2", each) for each in self.fleets], axis=1)
        fecundity = self._fecundity(first, spawning[0])
        pope = "Pope's_approx" in next(iter(report.lines("TIME_SERIES")))[1]
        unfinished = AgeStructuredStock(
            biology=self._biology(fecundity[-1, 0]),
            natural_mortality=m[-1],
            selectivity=selectivity[-1],
            f_share=np.full(len(self.fleets), 1 / len(self.fleets)),
            stock_recruit=curve,
            initial_numbers=first,
            numbers=first,
            history=unlived(years, deviations, self._parameters["SR_sigmaR"]),
            indices={},
            ages={},
            catch_equation="pope" if pope else "baranov",
            initial_unfished=unfished,
            past_selectivity=selectivity,
            past_natural_mortality=m,
            catch_weight=np.stack([self.factor("bodywt", each) for each in self.fleets], axis=1),
            fecundity=fecundity,
        )
        if not m.min() > 0:
            raise InputError("Natural_Mortality has a zero; it must be above zero at every age")
        stock = lived(unfinished, self.catch)
        errors = np.abs(stock.history.spawning_biomass / spawning - 1)
        if not (errors <= _TOLERANCE).all():
            worst = int(np.argmax(errors))
            raise InputError(
                f"replayed, the spawning biomass of {years[worst]} is {errors[worst]:.1%} from the "
                f"report's (line {self._series[worst].line}), where {_TOLERANCE:.0%} is accepted. "
                "The model has some feature that an operating model cannot have."
            )
        return stock

    @cached_property
    def _parameters(self) -> dict[str, float]:
        rows = self._report.table("PARAMETERS", "Num", "Label")
        found = {r.text("Label"): r.number("Value") for r in rows if r.text("Label")[:3] == "SR_"}
        if "SR_sigmaR" not in found or not {"SR_BH_steep", "SR_Ricker_beta"} & {*found}:
            raise InputError("PARAMETERS must have SR_sigmaR, and SR_BH_steep or SR_Ricker_beta")
        return found

    def _curve(self) -> StockRecruit:
        r0, b0 = self._virgin[0].amount("Recruit_0"), self._virgin[0].amount("SpawnBio")
        if "SR_BH_steep" in self._parameters:
            return BevertonHolt(r0=r0, b0=b0, steepness=self._parameters["SR_BH_steep"])
        beta = min(self._parameters["SR_Ricker_beta"], 100)
        return Ricker(r0=r0, b0=b0, steepness=ricker_steepness(beta))

    def _fecundity(self, numbers: Floats, spawning: float) -> Floats:
        """A model of one sex counts all its fish, or a female fraction that only the sum shows."""
        fecundity = self.factor("Fecund", "NA")
        if self.sexes == 2:
            return np.concatenate([fecundity, np.zeros_like(fecundity)], axis=1)
        return fecundity * spawning / max((numbers * fecundity[0])[:, 1:].sum(), 1e-300)

    def _biology(self, fecundity: Floats) -> Biology:
        """Its maturity is what gives an assessor spawning biomass on the report's own scale."""
        weight = self.weight[-1, 0] * self.sexes / 2
        maturity = np.divide(fecundity, weight, out=np.zeros_like(weight), where=weight > 0)
        ages = np.arange(self.oldest + 1)
        return Biology(
            ages=ages, first_year=int(self.years[0]), weight=self.weight, maturity=maturity
        )

    def _yearly(self, heading: str) -> Floats:
        return np.array([row.amount(heading) for row in self._series])

    def _schedule(
        self,
        rows: Iterable[Row],
        name: str,
        *,
        sex: str = "Sex",
        sexes: int | None = None,
        years: Iterable[int] | None = None,
    ) -> Floats:
        by_key = {(row.number("Yr"), row.number(sex)): row for row in rows}
        wanted = range(1, (sexes or self.sexes) + 1)
        try:
            found = [[by_key[year, each] for each in wanted] for year in years or self.years]
        except KeyError as error:
            year, missing = error.args[0]
            raise InputError(f"{name} has no row for sex {missing} in {year}") from None
        return np.array([[row.at_age(self.oldest) for row in year] for year in found])

"""A small made-up stock, simulated in plain loops and written out as Stock Synthesis would."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np

AGES, FIRST, LAST, END = np.arange(9), 2001, 2008, 2012
BENCHMARK, YEARS, FLEETS, SEXES = FIRST - 3, range(FIRST, END + 1), (0, 1), (0, 1)
R0, TARGET_F = 1000.0, (0.05, 0.12)
PARAMETERS = {2: [1.2], 3: [0.7], 4: [0.0], 5: [0.9, 0.1], 6: [0.7], 7: [0.5, 2.0], 8: [0.5, 1.5]}
PARAMETERS |= {9: [0.7, 1.5], 10: [0.0, math.log(4.0)]}


@dataclass
class SmallReport:
    """Two sexes and two fleets. M rises in 2005, and falls back for the benchmarks alone."""

    seasons: int = 1
    areas: int = 1
    pope: bool = False
    discards: bool = False
    bycatch: bool = False
    spawning_delay: float = 0.0
    settling_ages: tuple[int, ...] = (0,)
    female: float = 0.5
    changes_sex: bool = False
    curve: int = 3
    regime: float = 1.0
    """Multiplies mean recruitment from 2004 to 2006."""
    forecast_multiplier: float = 1.0
    yearly_m: bool = True

    def __post_init__(self):
        self.morphs = list(product(SEXES, range(len(self.settling_ages))))
        self.numbers, self.catch, self.spawning, self.expected, self.mean = {}, {}, {}, {}, {}
        self.recruits = defaultdict(lambda: R0)
        start, self.b0, _ = self.steady(FIRST, (0, 0))
        self.numbers[FIRST - 2] = self.numbers[FIRST - 1] = start
        ending = start[0]
        for year in YEARS:
            self.numbers[year], ending, _, self.catch[year] = self.year(ending, year, self.f(year))

    def m(self, year, sex):
        return (0.45 if year >= 2005 else 0.4) + 0.1 * sex + 0.2 / (1 + AGES)

    def f(self, year):
        return 0.02 * min(year - 2000, 9), 0.1 + 0.05 * math.sin(min(year, LAST + 1))

    def weight(self, year, sex):
        return (1 - np.exp(-0.4 * (AGES + 0.5))) ** 3 * (5 - sex) * (1.1 if year > LAST else 1)

    def fecundity(self, year):
        return self.weight(year, 0) * np.clip((AGES - 1) / 3, 0, 1) * 4

    def gear(self, year, fleet):
        """Selected, kept and dead."""
        selected = 1 / (1 + np.exp(2 + fleet + (year > 2004) - AGES))
        kept = selected * (np.minimum(AGES / 4, 1) if self.discards and not fleet else 1)
        return selected, kept, kept + 0.4 * (selected - kept)

    def rate(self, f, fleet, season):
        uneven = 1 + 0.5 * (season - (self.seasons - 1) / 2) * (1 - 2 * fleet) / self.seasons
        return f[fleet] * uneven / (self.seasons if self.pope else 1)

    def recruitment(self, spawning, b0):
        d, (a, *rest) = spawning / b0, PARAMETERS[self.curve]
        d, b = min(d, 1) if self.curve == 6 else d, rest[0] if rest else 0
        match self.curve:
            case 2:
                return R0 * d * math.exp(a * (1 - d))
            case 4:
                return R0
            case 5:
                return R0 * min(b + (1 - b) * d / a, 1)
            case 7:
                z = math.log(R0 / b0)
                return spawning * math.exp(z - a * z * (1 - d**b))
            case 8:
                h = 0.2 + (a - 0.2) / 0.8 * (1 / (5 * 0.2**b) - 0.2)
                return 5 * h * R0 * (1 - 0.2**b) * d / (1 - 5 * h * 0.2**b + (5 * h - 1) * d**b)
            case 9:
                return R0 * min(d, 1) * math.exp(math.log(5 * a) * (max(1 - d, 0) / 0.8) ** b)
            case 10:
                return 4 * spawning / (1 + (4 / R0 - 1 / b0) * spawning)
        return 4 * a * R0 * d / (1 - a + (5 * a - 1) * d)

    def year(self, numbers, year, f, *, steady=False):
        """From [area, morph, age]: each season's numbers, next year's, the spawning biomass, and
        the numbers selected, kept and dead by (season, fleet, morph)."""
        numbers, by_season, catch, length = numbers.copy(), [], {}, 1 / self.seasons
        # In equilibrium, and so in the first year, even the recruits of age 0 are there to spawn.
        if steady or year == FIRST:
            self.settle(numbers, lambda age: R0)
        else:
            self.settle(numbers, lambda age: self.recruits[year - age] if age else 0)
        for season in range(self.seasons):
            rates = {}
            for area, (morph, (sex, _)) in product(range(self.areas), enumerate(self.morphs)):
                here = [k for k in FLEETS if k % self.areas == area]
                m = self.m(year, sex)
                fishing = sum(self.rate(f, k, season) * self.gear(year, k)[2] for k in here)
                left = np.exp(-(m + fishing) * length)
                exposure = (1 - left) / (m + fishing)
                if self.pope:
                    left, exposure = np.exp(-m * length) * (1 - fishing), np.exp(-m * length / 2)
                rates[area, morph] = left, exposure, here
            if season == 0:
                spawning = sum(
                    numbers[cell]
                    * left ** (self.spawning_delay / length)
                    @ (self.fecundity(year), self.weight(year, 1) * self.changes_sex / 2)[sex]
                    for cell, (left, *_) in rates.items()
                    for sex in self.morphs[cell[1]][:1]
                )
                if not steady:
                    self.spawn(year, spawning)
                    self.settle(numbers, lambda age: self.recruits[year - age])
            by_season.append(numbers.copy())
            for (area, morph), (left, exposure, here) in rates.items():
                for k in here:
                    met = numbers[area, morph] * exposure * self.rate(f, k, season)
                    catch[season, k, morph] = met * np.array(self.gear(year, k))
                numbers[area, morph] *= left
        older = np.roll(numbers, 1, axis=2)
        older[..., -1], older[..., 0] = older[..., -1] + numbers[..., -1], 0
        if self.changes_sex:
            females, males = np.split(older, 2, axis=1)
            males += 0.15 * females
            females *= 0.85
        return by_season, older, spawning, catch

    def spawn(self, year, spawning):
        self.spawning[year], self.expected[year] = spawning, self.recruitment(spawning, self.b0)
        factor = self.forecast_multiplier if year > LAST else 1
        self.mean[year] = self.expected[year] * (self.regime if 2003 < year < 2007 else factor)
        self.recruits[year] = self.mean[year] * math.exp(0.4 * math.sin(3 * (year - FIRST)))

    def settle(self, numbers, recruits):
        for morph, (sex, timing) in enumerate(self.morphs):
            age, share = self.settling_ages[timing], (self.female, 1 - self.female)[sex]
            numbers[:, morph, age] = recruits(age) * share / self.areas / len(self.settling_ages)

    def steady(self, year, f):
        """From R0 recruits a year: the numbers, the spawning biomass, each fleet's dead catch."""
        numbers = np.zeros((self.areas, len(self.morphs), len(AGES)))
        for _ in range(45):
            by_season, numbers, spawning, catch = self.year(numbers, year, f, steady=True)
        dead = [sum(self.tonnes(catch, year, s, k)[2] for s in range(self.seasons)) for k in FLEETS]
        return by_season, spawning, np.array(dead)

    def tonnes(self, catch, year, season, fleet):
        weights = (1.2 * self.weight(year, sex) for sex, _ in self.morphs)
        return sum(catch[season, fleet, morph] @ weight for morph, weight in enumerate(weights))

    def text(self, without=()):
        sections = {
            "DEFINITIONS": self._definitions,
            "PARAMETERS": self._parameters,
            "DERIVED_QUANTITIES": lambda: self._benchmarks()[0],
            "TIME_SERIES": self._series,
            "SPAWN_RECRUIT": self._spawn_recruit,
            "AGE_SELEX": self._selectivity,
            "NUMBERS_AT_AGE": lambda: self._by_cell(self.numbers, lambda *_: 1),
            "BIOMASS_AT_AGE": lambda: self._by_cell(self.numbers, self.weight),
            "CATCH_AT_AGE": lambda: self._catch("dead", 2),
            "DISCARD_AT_AGE": lambda: self._catch("ret", 1),
            "Natural_Mortality": self._mortality,
            "MEAN_BODY_WT(Begin)": self._weights,
            "SPR/YPR_Profile": lambda: self._benchmarks()[1],
        }
        lines = ["#V3.30.25.00;_safe", ""]
        for place, (name, rows) in enumerate(sections.items(), 1):
            if name not in without:
                lines += [f"{name} report:{place}", *map(_line, rows()), ""]
        return "\n".join(lines)

    def _definitions(self):
        yield "Season_Durations:", *[1 / self.seasons] * self.seasons
        yield "spawntiming as frac. of year:", self.spawning_delay
        yield ["Fleet fleet_type timing area catch_units catch_mult survey_units Fleet_name"]
        yield 1, 1, -1, 1, 1, 0, 1, "trawl"
        yield 2, 1 + self.bycatch, -1, self.areas, 2, 0, 1, "line"

    def _parameters(self):
        values = {"Herm_Infl_age": 4} if self.changes_sex else {}
        values |= {"FracFemale_GP_1": self.female, "SR_LN(R0)": math.log(R0)}
        values |= {f"SR_shape_{k}": each for k, each in enumerate(PARAMETERS[self.curve])}
        values |= {"SR_sigmaR": 0.4, "SR_regime": 0, "SR_autocorr": 0.3}
        yield ["Num Label Value"]
        yield from ((k, *each) for k, each in enumerate(values.items(), 1))

    def _benchmarks(self):
        f = (TARGET_F[0], self.f(END)[1]) if self.bycatch else TARGET_F
        (_, b0, _), (_, spawning, dead) = (self.steady(BENCHMARK, each) for each in ((0, 0), f))
        level = 1.0
        for _ in range(3000):
            level = self.recruitment(level * spawning, b0) / R0
        derived = [("SSB_unfished", b0), ("Recr_unfished", R0), ("SSB_Btgt", level * spawning)]
        derived.append(("Dead_Catch_Btgt", level * dead.sum()))
        multiplier = sum(
            self.rate(f, k, s) for k in FLEETS[: 2 - self.bycatch] for s in range(self.seasons)
        )
        headings = ["SPRloop Iter Bycatch Fmult SSB Recruits trawl(1)Dead line(2)Dead"]
        row = (5, 1, int(self.bycatch), multiplier, level * spawning, level * R0, level * dead)
        return [(*each, 0) for each in derived], [headings, row, ["Finish SPR/YPR profile"]]

    def _series(self):
        kinds = [f"{kind}({unit})" for unit in "BN" for kind in ("sel", "retain", "dead")]
        columns = [f"{c}:_{k + 1}" for k in FLEETS for c in (*kinds, "Hrate" if self.pope else "F")]
        yield "Area Yr Era Seas Bio_all SpawnBio SpawnBio_GP:1 MaleSpawnBio_GP:1", *columns
        for area, year, season in product(range(self.areas), self.numbers, range(self.seasons)):
            # Only the sum over areas is read.
            spawning = self.spawning.get(year, self.b0) / self.areas
            males = self.changes_sex * self.numbers[year][0][area, 1] @ self.weight(year, 1)
            row = [area + 1, year, _era(year), season + 1, 1]
            row += ["_ _ _"] if season else [spawning, spawning - males / 2, males]
            for k in FLEETS:
                if year < FIRST or k % self.areas != area:
                    row += [0] * 7
                    continue
                caught = sum(self.catch[year][season, k, g] for g in range(len(self.morphs)))
                row += [self.tonnes(self.catch[year], year, season, k), caught.sum(axis=1)]
                row.append(self.rate(self.f(year), k, season))
            yield row

    def _spawn_recruit(self):
        yield self.curve, "# SR_Function"
        yield ["Yr SpawnBio exp_recr with_regime pred_recr"]
        yield "Virg", self.b0, R0, R0, R0
        for y in YEARS:
            yield y, self.spawning[y], self.expected[y], self.mean[y], self.recruits[y]

    def _selectivity(self):
        yield "Factor Fleet Yr Seas Sex Morph Label", AGES
        for year, season, (morph, (sex, _)) in self._rows([BENCHMARK, *YEARS]):
            labels, weight = (year, season + 1, sex + 1, morph + 1, "-"), self.weight(year, sex)
            if not (season or sex):
                yield "Fecund NA", *labels, self.fecundity(year)
            for k in FLEETS:
                selected, kept, dead = self.gear(year, k)
                rows = {"Asel2": selected, "bodywt": 1.2 * weight}
                if year == END:
                    rows |= {"sel_nums": selected, "sel*ret_nums": kept, "dead_nums": dead}
                    for name, each in ("sel", selected), ("sel*ret", kept), ("dead", dead):
                        rows[f"{name}*wt"] = each * 1.2 * weight
                yield from ((name, k + 1, *labels, values) for name, values in rows.items())

    def _by_cell(self, by_year, times):
        yield "Area Bio_Pattern Sex Settlement Platoon Morph Yr Seas Beg/Mid Era", AGES
        for area, (year, season, (morph, (sex, timing))) in product(
            range(self.areas), self._rows(by_year)
        ):
            labels = area + 1, 1, sex + 1, timing + 1, 1, morph + 1, year, season + 1, "B"
            yield *labels, _era(year), by_year[year][season][area, morph] * times(year, sex)

    def _mortality(self):
        if self.yearly_m:
            ones = [np.ones((self.areas, len(self.morphs)))] * self.seasons
            yield from self._by_cell(dict.fromkeys([BENCHMARK, *YEARS], ones), self.m)
            return
        for title, year in ("", END), ("Natural_Mortality_Bmark", BENCHMARK):
            yield from ([["#"], [title]] if title else [])
            yield "Bio_Pattern Sex Settlement Seas", AGES
            for _, season, (_, (sex, timing)) in self._rows([year]):
                yield 1, sex + 1, timing + 1, season + 1, self.m(year, sex)

    def _catch(self, kind, place):
        yield "Fleet Type Morph Yr Seas", AGES
        for k, (year, season, (morph, _)) in product(FLEETS, self._rows(YEARS)):
            yield (
                k + 1,
                kind,
                morph + 1,
                year,
                season + 1,
                self.catch[year][season, k, morph][place],
            )

    def _weights(self):
        yield "Morph Yr Seas", AGES
        for year, season, (morph, (sex, _)) in self._rows([BENCHMARK, *YEARS]):
            yield morph + 1, year, season + 1, self.weight(year, sex)

    def _rows(self, years):
        return product(years, range(self.seasons), enumerate(self.morphs))


def _era(year):
    return {FIRST - 2: "VIRG", FIRST - 1: "INIT", BENCHMARK: "BENCH"}.get(
        year, "FORE" if year > LAST else "TIME"
    )


def _line(cells):
    flat = (each for cell in cells for each in (cell if np.ndim(cell) else [cell]))
    return " ".join(each if isinstance(each, str) else f"{each:.6g}" for each in flat)

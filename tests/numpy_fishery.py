"""The plain model of `numpy_model`, with fleets that discard, late spawning and every curve.

It shares no code with the product. Each curve is written as its source has it, and every
equilibrium comes from a search.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from tests.numpy_model import PlainStock, ogive, random_stock

CURVES = (
    "beverton_holt",
    "ricker",
    "hockey_stick",
    "shepherd",
    "survival",
    "constant",
    "flat_topped",
    "ricker_power",
)


@dataclass
class PlainFishery:
    fish: PlainStock
    curve: str
    shape: float
    eggs: np.ndarray  # [age], of a female
    female: float
    spawning_time: float
    contact: np.ndarray  # [fleet, sex, age], like the next three
    retention: np.ndarray
    landed_weight: np.ndarray
    discard_weight: np.ndarray
    discard_mortality: float
    shares: np.ndarray  # of F
    bycatch: np.ndarray  # the fixed F of each fleet, or zero
    counts_discards: bool
    rate: object
    pope: bool = False
    counts_bycatch: bool = False

    @property
    def sex_ratio(self):
        return np.array([self.female, 1 - self.female] if self.fish.sexes == 2 else [1.0])

    @property
    def deadly(self):
        return self.contact * (self.retention + (1 - self.retention) * self.discard_mortality)

    def survival(self, f):
        fishing = np.einsum("f,fsa->sa", f, self.deadly)
        return np.exp(-self.fish.m) * (1 - fishing if self.pope else np.exp(-fishing))

    def caught(self, numbers, f):
        """The fish that meet each fleet's gear."""
        survival = self.survival(f)
        exposed = np.exp(-self.fish.m / 2) if self.pope else (survival - 1) / np.log(survival)
        return f[:, None, None] * self.contact * numbers * exposed

    def landings_and_discards(self, numbers, f):
        caught = self.caught(numbers, f)
        kept = (caught * self.retention * self.landed_weight).sum(axis=(1, 2))
        dead = caught * (1 - self.retention) * self.discard_mortality
        thrown = (dead * self.discard_weight).sum(axis=(1, 2))
        return kept * (self.bycatch == 0), thrown + kept * (self.bycatch > 0)

    def counted(self, numbers, f):
        landings, discards = self.landings_and_discards(numbers, f)
        if self.counts_bycatch:
            return landings + discards
        return (landings + self.counts_discards * discards) * (self.bycatch == 0)

    def reported_f(self, f):
        f = f * (self.bycatch == 0)
        at_age, ages = np.einsum("f,fsa->sa", f, self.deadly), self.fish.ages
        if isinstance(self.rate, str):
            return f.sum() if self.rate == "summed" else at_age.max()
        return at_age[:, (ages >= self.rate[0]) & (ages <= self.rate[1])].mean()

    def spawners(self, numbers, f):
        alive = (numbers * self.survival(f) ** self.spawning_time)[0]
        return float(alive @ self.eggs) * (1 if self.fish.sexes == 2 else self.female)

    def per_recruit(self, f):
        survival = self.survival(f)
        survival = np.concatenate([survival, np.repeat(survival[:, -1:], 600, axis=1)], axis=1)
        cohort = np.column_stack([self.sex_ratio, survival[:, :-1]]).cumprod(axis=1)
        plus = len(self.eggs) - 1
        return np.column_stack([cohort[:, :plus], cohort[:, plus:].sum(axis=1)])

    def __post_init__(self):
        none = 0 * self.shares
        self.b0 = self.fish.r0 * self.spawners(self.per_recruit(none), none)

    @property
    def breakpoint(self):
        return 0.2 / self.fish.steepness

    def recruits(self, s):
        h, r0, b0, c = self.fish.steepness, self.fish.r0, self.b0, self.shape
        if self.curve == "constant":
            return r0
        if self.curve == "ricker":
            return r0 / b0 * s * np.exp(np.log(5 * h) / (0.8 * b0) * (b0 - s))
        if self.curve == "ricker_power":
            return r0 * min(s / b0, 1) * (5 * h) ** (max(1.25 * (b0 - s) / b0, 0) ** c)
        if self.curve == "hockey_stick":
            return r0 * min(s / (self.breakpoint * b0), 1)
        if self.curve == "shepherd":  # a S / (1 + (S/K)^c), through the two points
            k_to_c = (h - 0.2) ** -1 * (0.2 * b0**c - h * (0.2 * b0) ** c)
            return r0 * (1 + b0**c / k_to_c) / b0 * s / (1 + s**c / k_to_c)
        if self.curve == "survival":  # Taylor and others (2013)
            z0 = np.log(b0 / r0)
            z_fraction = np.log(5 * h) / (z0 * (1 - 0.2**c))
            return s * np.exp(-z0 + z0 * z_fraction * (1 - (s / b0) ** c))
        s = min(s, b0) if self.curve == "flat_topped" else s
        return 0.8 * r0 * h * s / (0.2 * b0 * (1 - h) + (h - 0.2) * s)

    def fleets_at(self, summed):
        return summed * self.shares + self.bycatch

    def settled(self, f):
        alive = self.per_recruit(f)
        spawners, least = self.spawners(alive, f), 1e-9 * self.fish.r0
        if self.recruits(least * spawners) <= least:
            return 0 * alive
        return alive * brentq(
            lambda r: self.recruits(r * spawners) - r, least, 1e11 * least, xtol=1e-12
        )

    def equilibrium(self, summed):
        """Yield, spawning biomass and the reported F."""
        f = self.fleets_at(summed)
        numbers = self.settled(f)
        return self.counted(numbers, f).sum(), self.spawners(numbers, f), self.reported_f(f)

    def at_msy(self):
        grid = np.geomspace(1e-3, self.highest, 40)
        best = int(np.argmax([self.equilibrium(f)[0] for f in grid]))
        ends = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = minimize_scalar(
            lambda f: -self.equilibrium(f)[0], bounds=ends, options={"xatol": 1e-10}
        )
        return self.equilibrium(found.x)

    @property
    def highest(self):
        return 0.999 / np.einsum("f,fsa->sa", self.shares, self.deadly).max() if self.pope else 20

    def live(self, deviations, *, summed_f=(), catches=(), noise=None):
        """From an unfished start: years at stated Fs, and then years under stated catches.

        Gives each year's numbers, Fs and spawning biomass. noise[y] acts on the survivors of y.
        """
        numbers = [self.fish.r0 * self.per_recruit(0 * self.shares)]
        fs, spawning, age = [], [], self.fish.recruit_age

        def recruited(y, f):
            now = numbers[y].copy()
            if y:
                parents = spawning[max(y - age, 0)] if age else self.spawners(now, f)
                now[:, 0] = self.recruits(parents) * np.exp(deviations[y]) * self.sex_ratio
            return now

        def f_for(y, catch):
            def short(summed):
                f = self.fleets_at(summed)
                return self.counted(recruited(y, f), f).sum() - catch

            if short(0) >= 0:
                return 0.0
            return brentq(short, 0, self.highest, xtol=1e-15, rtol=1e-15)

        for y, amount in enumerate([*summed_f, *catches]):
            fs.append(self.fleets_at(amount if y < len(summed_f) else f_for(y, amount)))
            numbers[y] = recruited(y, fs[y])
            spawning.append(self.spawners(numbers[y], fs[y]))
            survivors = numbers[y] * self.survival(fs[y])
            older = np.roll(survivors, 1, axis=1)
            older[:, -1] += survivors[:, -1]
            older[:, 0] = 0
            numbers.append(older if noise is None else older * noise[y])
        return np.array(numbers), np.array(fs), np.array(spawning)


def random_fishery(seed, **fixed):
    """Three fleets, of which the last may be bycatch. Each feature is there about half the time."""
    rng, fish = np.random.default_rng([seed, 1]), random_stock(seed)
    ages, first = fish.ages + np.zeros((3, fish.sexes, 1)), fish.recruit_age

    def maybe(value, otherwise):
        return value if rng.random() < 0.6 else otherwise

    pope = fixed.get("pope", rng.random() < 0.2)
    bycatch = np.array([0, 0, 0 if pope else maybe(rng.uniform(0.005, 0.02), 0)])
    shares = rng.uniform(0.2, 1, 3) * (bycatch == 0)
    fishery = PlainFishery(
        fish=fish,
        curve=CURVES[seed % len(CURVES)],
        shape=rng.uniform(1, 2),
        eggs=40 * fish.weight[0] ** rng.uniform(1, 1.3) * fish.maturity,
        female=maybe(rng.uniform(0.3, 0.7), 0.5),
        spawning_time=maybe(rng.uniform(0.1, 0.9), 0.0),
        contact=ogive(ages, first + rng.uniform(1, 4, (3, 1, 1)), 0.8),
        retention=maybe(
            ogive(ages, first + rng.uniform(1, 4, (3, 1, 1)), 0.6), np.ones(ages.shape)
        ),
        landed_weight=fish.weight * rng.uniform(1, 1.3, (3, 1, 1)),
        discard_weight=fish.weight * rng.uniform(0.6, 0.9, (3, 1, 1)),
        discard_mortality=maybe(rng.uniform(0.2, 0.9), 1.0),
        shares=shares / shares.sum(),
        bycatch=bycatch,
        counts_discards=bool(rng.integers(2)),
        rate=["summed", "apical", (first + 2, first + 5)][rng.integers(3)],
        pope=pope,
    )
    return replace(fishery, **fixed)

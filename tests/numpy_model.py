"""A slow, plain age-structured model that shares no code with the product.

Arrays are [sex, age]. Roots come from bisection and optima from a bounded search, and the plus
group's equilibrium from following a cohort for thousands of years, so no derivation is shared.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar


@dataclass
class PlainStock:
    m: np.ndarray
    selectivity: np.ndarray
    weight: np.ndarray
    maturity: np.ndarray
    r0: float
    steepness: float
    ricker: bool = False
    recruit_age: int = 1

    @property
    def sexes(self):
        return len(self.m)

    @property
    def ages(self):
        return self.recruit_age + np.arange(self.m.shape[1])

    def spawning_biomass(self, numbers):
        females = numbers[0] if self.sexes == 2 else numbers[0] / 2
        return float(np.sum(females * self.weight[0] * self.maturity))

    def per_recruit(self, f):
        z = self.m + f * self.selectivity
        z = np.concatenate([z, np.repeat(z[:, -1:], 2000, axis=1)], axis=1)
        cohort = np.exp(-(np.cumsum(z, axis=1) - z)) / self.sexes
        plus = self.m.shape[1] - 1
        return np.column_stack([cohort[:, :plus], cohort[:, plus:].sum(axis=1)])

    @property
    def b0(self):
        return self.r0 * self.spawning_biomass(self.per_recruit(0))

    def curve(self):
        h, r0, b0 = self.steepness, self.r0, self.b0
        if self.ricker:
            beta = np.log(5 * h) / (0.8 * b0)
            return lambda s: r0 / b0 * s * np.exp(beta * (b0 - s))
        return lambda s: 0.8 * r0 * h * s / (0.2 * b0 * (1 - h) + (h - 0.2) * s)

    def catch_at_age(self, numbers, f):
        z = self.m + f * self.selectivity
        return f * self.selectivity / z * (1 - np.exp(-z)) * numbers

    def catch(self, numbers, f):
        return float(np.sum(self.catch_at_age(numbers, f) * self.weight))

    def f_for(self, numbers, catch):
        if catch == 0:
            return 0.0
        return brentq(lambda f: self.catch(numbers, f) - catch, 0, 50, xtol=1e-15, rtol=1e-15)

    def settled(self, f):
        """The equilibrium numbers at age."""
        alive, curve = self.per_recruit(f), self.curve()
        spawners = self.spawning_biomass(alive)
        least = 1e-9 * self.r0
        if curve(least * spawners) <= least:
            return 0 * alive
        return alive * brentq(lambda r: curve(r * spawners) - r, least, 100 * self.r0, xtol=1e-12)

    def msy(self):
        """FMSY and MSY."""
        grid = np.geomspace(1e-3, 20, 40)
        best = int(np.argmax([self.catch(self.settled(f), f) for f in grid]))
        found = minimize_scalar(
            lambda f: -self.catch(self.settled(f), f),
            bounds=(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]),
            options={"xatol": 1e-10},
        )
        return found.x, -found.fun

    def project(self, catches, deviations, numbers=None, past_spawning=()):
        """Numbers and spawning biomass for one year more than the catches, and F for each.

        deviations[y] acts on the recruits at the start of year y + 1. It starts unfished unless
        numbers are given.
        """
        numbers = [self.r0 * self.per_recruit(0) if numbers is None else numbers]
        spawning = [*past_spawning, self.spawning_biomass(numbers[0])]
        fs, curve = [], self.curve()
        for catch, deviation in zip(catches, deviations, strict=True):
            fs.append(self.f_for(numbers[-1], catch))
            survivors = numbers[-1] * np.exp(-self.m - fs[-1] * self.selectivity)
            older = np.roll(survivors, 1, axis=1)
            older[:, -1] += survivors[:, -1]
            older[:, 0] = 0
            parents = [*spawning, self.spawning_biomass(older)]
            born = parents[max(len(parents) - 1 - self.recruit_age, 0)]
            older[:, 0] = curve(born) * np.exp(deviation) / self.sexes
            numbers.append(older)
            spawning.append(self.spawning_biomass(older))
        return np.array(numbers), np.array(spawning[len(past_spawning) :]), np.array(fs)


def ogive(ages, age_50, scale):
    return 1 / (1 + np.exp(-(ages - age_50) / scale))


def random_stock(seed, **fixed):
    """One or two sexes, either curve, and recruits of age 0 to 2, unless `fixed` says."""
    rng = np.random.default_rng(seed)
    sexes, first, count = rng.integers(1, 3), int(rng.integers(0, 3)), int(rng.integers(8, 25))
    first = fixed.get("recruit_age", first)
    ages = first + np.arange(count)
    age_50 = first + rng.uniform(2, count / 3)
    growth = rng.uniform(0.15, 0.4, (sexes, 1))
    stock = PlainStock(
        m=rng.uniform(0.08, 0.35, (sexes, 1)) * rng.uniform(0.9, 1.1, (sexes, count)),
        selectivity=ogive(ages, age_50 * rng.uniform(0.8, 1.1, (sexes, 1)), rng.uniform(0.4, 1)),
        weight=3 * (1 - np.exp(-growth * (ages + 0.5))) ** 3,
        maturity=ogive(ages, age_50, 0.7) * (ages > 0),
        r0=rng.uniform(100, 10_000),
        steepness=rng.uniform(0.35, 0.85),
        ricker=bool(rng.integers(2)),
        recruit_age=first,
    )
    return replace(stock, **fixed)


def central_differences(function, x, step=1e-6):
    """The gradient of a function of one array."""
    x = np.asarray(x, dtype=float)
    steps = step * np.eye(x.size).reshape(x.size, *x.shape)
    return np.reshape([(function(x + d) - function(x - d)) / (2 * step) for d in steps], x.shape)

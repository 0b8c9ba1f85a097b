"""The years of an age-structured stock, compiled. History and projection both pass through here.

Fish are held in one flat vector of classes: every age of the females, then of the males.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mse.arrays import Floats
from mse.kernels.ageing import grow_older
from mse.kernels.baranov import solve_baranov
from mse.kernels.elementary import exp
from mse.kernels.jit import inlined_kernel, kernel
from mse.kernels.lanes import blocks, if_positive, summed
from mse.kernels.pope import solve_pope
from mse.kernels.recruitment_curves import recruits_from

_TOLERANCE = 1e-13
_MOST_SWEEPS = 2000


class Rates(NamedTuple):
    """Schedules by year. The last row of each serves all later years."""

    m: Floats
    """[year, class], like `weight` and `fecundity`."""
    weight: Floats
    fecundity: Floats
    selectivity: Floats
    """[year, fleet, class], like `catch_weight`."""
    catch_weight: Floats
    """What the catch counts for each fish that is killed."""


class Reproduction(NamedTuple):
    """The stock-recruit curve, and the luck of each year."""

    curves: Floats
    """[year, 5], each a `Curve`. The last serves all later years."""
    depensation: float
    sexes: int
    female_share: float
    """Of the recruits, those of the first sex: all of them, if there is one."""
    recruit_age: int
    spawning_time: float
    deviations: Floats
    survival_noise: Floats
    """[year, class], a factor on the fish that a year leaves. It has no rows if there is none."""


NO_NOISE = np.empty((0, 0))


def without_recruits(sexes: int, years: int) -> Reproduction:
    """For years of which only the catch and the survivors are wanted."""
    none = np.array([[0.0, 0.0, 1.0, 1.0, 0.0]])
    return Reproduction(none, 0.0, sexes, 1 / sexes, 0, 0.0, np.zeros(years + 1), NO_NOISE)


class Fishing(NamedTuple):
    """How each year's amount of fishing is read, and divided among the fleets."""

    shares: Floats
    """[year, fleet]"""
    shares_of_catch: bool
    """Otherwise they are shares of F."""
    by_effort: bool
    """Whether the amount is the fleets' summed F, and not their catch."""
    pope: bool
    max_f: float


class State(NamedTuple):
    """Every year's fish, kept so that any year can be sampled."""

    amount: Floats
    numbers: Floats
    spawning_biomass: Floats
    """It may begin before `numbers`, with the parents of the first recruits."""
    survival: Floats
    exposure: Floats
    """A fleet catches numbers × F × selectivity × exposure."""
    f: Floats
    catch: Floats
    scratch: Floats


def first_state(numbers: Floats, years: int, fleets: int, earlier_spawning: Floats) -> State:
    """Room for some years of fishing, and the start of the next."""
    classes = numbers.size
    state = State(
        amount=np.zeros(years),
        numbers=np.zeros((years + 1, classes)),
        spawning_biomass=np.concatenate([earlier_spawning, np.zeros(years + 1)]),
        survival=np.zeros((years, classes)),
        exposure=np.zeros((years, classes)),
        f=np.zeros((years, fleets)),
        catch=np.zeros((years, fleets)),
        scratch=np.zeros((4, classes)),
    )
    state.numbers[0] = numbers.ravel()
    return state


@inlined_kernel
def _row(schedule: Floats, y: int) -> int:
    return min(y, len(schedule) - 1)


def year_stepper(
    rates: Rates, reproduction: Reproduction, fishing: Fishing, state: State
) -> Callable[[int, int], tuple[float, float]]:
    """A function that fishes, ages and recruits from one row up to another.

    It returns the last year's catch and F. The parts go to the kernel as plain tuples, since numba
    takes longer to recognise named ones than a year takes to pass.
    """
    return partial(_pass_years, (tuple(rates), tuple(reproduction), tuple(fishing), tuple(state)))


@kernel
def _pass_years(parts: Any, first: int, stop: int) -> tuple[float, float]:
    rates, reproduction = Rates(*parts[0]), Reproduction(*parts[1])
    fishing, state = Fishing(*parts[2]), State(*parts[3])
    catch = f = 0.0
    for y in range(first, stop):
        for _ in range(_MOST_SWEEPS):
            catch, f = _fish(y, rates, fishing, state)
            if not reproduction.spawning_time:
                break
            # Those of age 0 are born of the fish that the catch leaves, and may be part of it.
            recruits = state.numbers[y, 0]
            spawn_and_recruit(y, rates, reproduction, state, state.survival[y])
            if not abs(state.numbers[y, 0] - recruits) > 10.0 * _TOLERANCE * recruits:
                break
        older = state.numbers[y + 1]
        grow_older(state.numbers[y], state.survival[y], reproduction.sexes, older)
        if y < len(reproduction.survival_noise):
            for k in range(len(older)):
                older[k] *= reproduction.survival_noise[y, k]
        spawn_and_recruit(y + 1, rates, reproduction, state, state.survival[y])
    return catch, f


@inlined_kernel
def spawn_and_recruit(
    y: int, rates: Rates, reproduction: Reproduction, state: State, survival: Floats
) -> None:
    """Recruits come from the spawning biomass of their year of birth, or the earliest known.

    A share `survival` ** `spawning_time` of the fish live to spawn. Until a year has been fished,
    that is the survival of the year before. Below a depletion d* of `depensation`, the curve is
    multiplied by d/d*. The recruits of a history's first year are given.
    """
    numbers, fecundity = state.numbers[y], rates.fecundity[_row(rates.fecundity, y)]
    if reproduction.spawning_time:
        for k in range(len(numbers)):
            state.scratch[0, k] = fecundity[k] * survival[k] ** reproduction.spawning_time
        fecundity = state.scratch[0]
    now, ages = (
        y + len(state.spawning_biomass) - len(state.numbers),
        len(numbers) // reproduction.sexes,
    )
    spawning = 0.0
    for first in range(0, len(numbers), ages):
        for older in blocks(first + 1, first + ages):
            spawning += summed(numbers[older] * fecundity[older])
    state.spawning_biomass[now] = spawning
    parents = state.spawning_biomass[max(now - reproduction.recruit_age, 0)]
    curve = reproduction.curves[_row(reproduction.curves, y)]
    recruits = recruits_from((int(curve[0]), curve[1], curve[2], curve[3], curve[4]), parents)
    recruits *= math.exp(reproduction.deviations[y])
    depletion = parents / curve[2]
    if depletion < reproduction.depensation:
        recruits *= depletion / reproduction.depensation
    for k in range(0, len(numbers), ages):
        if now:
            numbers[k] = recruits * (
                1.0 - reproduction.female_share if k else reproduction.female_share
            )
        state.spawning_biomass[now] += numbers[k] * fecundity[k]


@inlined_kernel
def _fish(y: int, rates: Rates, fishing: Fishing, state: State) -> tuple[float, float]:
    """The fleets fish as one, so that the maximum F cuts all alike.

    For shares of the catch, each one's share of F is moved until it takes its own.
    """
    m, shares = rates.m[_row(rates.m, y)], fishing.shares[_row(fishing.shares, y)]
    selectivity = rates.selectivity[_row(rates.selectivity, y)]
    weight = rates.catch_weight[_row(rates.catch_weight, y)]
    numbers, exposure = state.numbers[y], state.exposure[y]
    mix, exposed = state.f[y], state.catch[y]
    for j in range(len(mix)):
        mix[j] = shares[j]
    f = 0.0
    for sweep in range(_MOST_SWEEPS):
        f = _fish_as_one(y, m, selectivity, weight, fishing, state)
        total = 0.0
        for j in range(len(mix)):
            exposed[j] = 0.0
            for k in blocks(len(numbers)):
                exposed[j] += summed(numbers[k] * weight[j][k] * selectivity[j][k] * exposure[k])
            total += shares[j] / exposed[j] if exposed[j] > 0.0 else 0.0
        if not (fishing.shares_of_catch and 0.0 < total < math.inf) or sweep == _MOST_SWEEPS - 1:
            break
        settled = True
        for j in range(len(mix)):
            better = shares[j] / exposed[j] / total if exposed[j] > 0.0 else 0.0
            settled &= abs(better - mix[j]) <= _TOLERANCE * better
            mix[j] = better
        if settled:
            break
    catch = 0.0
    for j in range(len(mix)):
        state.f[y, j] = f * mix[j]
        state.catch[y, j] = state.f[y, j] * exposed[j]
        catch += state.catch[y, j]
    met = not fishing.by_effort and abs(catch - state.amount[y]) <= 1e-9 * catch
    return state.amount[y] if met else catch, f


@inlined_kernel
def _fish_as_one(
    y: int, m: Floats, selectivity: Floats, weight: Floats, fishing: Fishing, state: State
) -> float:
    """F for the shares that `state.f` holds. Fills in the year's survival and exposure."""
    joint, joint_weight, z = state.scratch[:1], state.scratch[1], state.scratch[2]
    survival, exposure, f = state.survival[y], state.exposure[y], state.scratch[3, :1]
    for k in blocks(len(m)):
        selected = state.f[y, 0] * selectivity[0][k]
        landed = selected * weight[0][k]
        for j in range(1, len(selectivity)):
            selected += state.f[y, j] * selectivity[j][k]
            landed += state.f[y, j] * selectivity[j][k] * weight[j][k]
        joint[0][k], joint_weight[k] = selected, if_positive(selected, landed / selected, 0.0)
    amount, numbers = state.amount[y : y + 1], state.numbers[y]
    if fishing.by_effort:
        f[0] = amount[0]
    if fishing.pope:
        for k in blocks(len(m)):
            exposure[k], spared = exp(-0.5 * m[k]), 1.0 - f[0] * joint[0][k]
            survival[k] = exposure[k] * exposure[k] * if_positive(spared, spared, 0.0)
        if not fishing.by_effort:
            max_u = -math.expm1(-fishing.max_f)
            solve_pope(amount, numbers, joint_weight, joint, exposure, max_u, f, survival)
        return f[0]
    if fishing.by_effort:
        for k in blocks(len(m)):
            z[k] = m[k] + f[0] * joint[0][k]
            survival[k] = exp(-z[k])
    else:
        solve_baranov(amount, numbers, joint_weight, joint, m, fishing.max_f, f, z, survival)
    for k in blocks(len(m)):
        exposure[k] = (1.0 - survival[k]) / z[k]
    return f[0]


@kernel
def surveyed(
    numbers: Floats, survival: Floats, selectivity: Floats, weights: Floats, timing: float, y: int
) -> float:
    """Σ N s w S^timing in one year. Selectivity is [class], and the rest are [year, class]."""
    weight = weights[_row(weights, y)]
    total = 0.0
    for k in range(len(weight)):
        seen = numbers[y, k] * selectivity[k] * weight[k]
        total += seen * survival[y, k] ** timing if timing else seen
    return total

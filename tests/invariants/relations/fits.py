"""Fits and advice, in the loop and out of it."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

from experiments import Stock, advise
from mse import Context, FitStatus
from mse.record import INTERVALS
from tests.invariants.generator import draw, index_rule
from tests.invariants.relations.comparing import relation
from tests.invariants.study import Dice, Refused


def assessed(seed):
    """A study whose procedure fits a model, and its data and its results by year."""
    dice, ages = Dice(seed), seed % 2 == 1
    study = draw(seed, ages=ages, steady=True)
    study.years, study.model["indices"] = 3, {"survey": {"start": study.first_year, "sd": 0.15}}
    estimator = {"kind": "production", "process_sd": 0.05}
    if ages:
        m = float(np.mean(study.stated["natural_mortality"]))
        estimator = {"kind": "catch_at_age", "natural_mortality": m, "recruitment_sd": 0.5}
        estimator["steepness"] = study.stated.get("steepness", 0.8)
        estimator["stock_recruit"] = "ricker" if "ricker" in str(study.stated) else "beverton_holt"
        estimator |= Dice(seed + 1).some(0.3, recruitment_sd=None, catch_sd=0.05)
        samples = {"start": study.first_year + 2, "sample_size": 200}
        study.model["ages"] = dict.fromkeys([*study.directed, "survey"], samples)
    study.procedure = {"estimator": estimator, "rule": {"kind": "dfo_zones"}}
    study.procedure |= dice.some(0.3, lag=1, reference_points="first", max_increase=0.2)
    seen = []
    found = study.run(lambda world: seen.append(world.observe()), INTERVALS)
    if (found["fit_status"] != FitStatus.CONVERGED).any() or found["fit_on_bound"].any():
        raise Refused("a fit failed or rests on a bound, and says so")
    return study, seen, found


def summary(estimate):
    return [getattr(estimate, name) for name in ("spawning_biomass", "b0", "bmsy", "fmsy", "msy")]


@relation
def the_last_bits_of_the_data_do_not_move_a_fit(seed):
    study, seen, _ = assessed(seed)
    data, generator = seen[0], np.random.default_rng(seed)

    def nudged(values):
        return values * (1 + 2.0**-50 * generator.integers(-2, 3, values.shape))

    other = replace(
        data,
        catch=nudged(data.catch),
        indices={n: replace(each, values=nudged(each.values)) for n, each in data.indices.items()},
        ages={n: replace(e, proportions=nudged(e.proportions)) for n, e in data.ages.items()},
    )
    estimator = study.experiment().procedure_for("om", "mp").estimator
    fits = [estimator.estimate(each, Context.at_first(each)) for each in (data, other)]
    assert fits[0].converged == fits[1].converged
    assert_allclose(summary(fits[1]), summary(fits[0]), 1e-3)


@relation
def the_loops_data_give_the_same_fit_and_advice(seed):
    study, seen, found = assessed(seed)
    experiment = study.experiment()
    estimator = experiment.procedure_for("om", "mp").estimator
    stock = Stock(name="real", observations=seen[-1], estimator=estimator)
    advice = advise(experiment, stock, since=study.start).iloc[0]
    assert_allclose(advice["tac"], found["tac"][-1], 1e-6)
    assert_allclose(advice["spawning_biomass"], found["estimated_spawning_biomass"][-1], 1e-6)
    cold = stock.fit.estimate
    if "lag" not in study.procedure and cold.converged and not cold.on_bound:
        looped = [found[f"estimated_{n}"][-1] for n in ("spawning_biomass", "b0", "bmsy", "fmsy")]
        # A fit from cold and one from last year's mode each stop at a gradient of 0.001.
        assert_allclose(summary(cold)[:4], looped, 1e-2)
        if "depletion_low" in found:
            ends = [found[f"depletion_{end}"][-1] for end in ("low", "high")]
            assert_allclose(stock.fit.intervals(0.9)["depletion"], ends, 1e-2)


@relation
def the_loops_data_give_the_same_advice_from_an_index(seed):
    study, seen = draw(seed), []
    study.procedure.pop("estimator", None)
    study.procedure.pop("reference_points", None)
    study.procedure["rule"] = index_rule(study, Dice(seed))
    for plan in study.model["indices"].values():
        plan.pop("lag", None)  # Real data do not say when each was reported.
    found = study.run(lambda world: seen.append(world.observe()))
    assert not found["failure"], "what an index rule cannot do is refused before any work"
    stock = Stock(name="real", observations=seen[-1], estimator=Unfitted())
    advice = advise(study.experiment(), stock, since=study.start)
    assert_allclose(advice["tac"][0], found["tac"][-1], 1e-12)


class Unfitted:
    def fit(self, observations):
        raise NotImplementedError

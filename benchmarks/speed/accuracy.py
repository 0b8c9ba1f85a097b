"""What the speed costs in accuracy: in-loop advice against that of a cold, tight fit."""

from typing import NamedTuple

import numpy as np

from benchmarks.speed.timing import figure, share_converged, spread, table, time_loop, warm
from benchmarks.speed.work import POSTERIOR, episodic, matched, parts_of
from estimators import Fit
from estimators.inference.mode import search_in
from estimators.inference.sampling.mixing import mixing
from experiments.running.managing import manage
from mse import Streams
from operating_models.replicate import Replicate

TIGHT = 1e-8

# Each with its number of replicates.
LOOPS = {
    "Matched catch-at-age": (lambda: matched("catch_at_age"), 100),
    "Matched production": (lambda: matched("production"), 100),
    "Hake, `tinss`": (lambda: episodic("hake", kind="tinss"), 100),
    "Hake, `catch_at_age`": (lambda: episodic("hake", kind="catch_at_age"), 100),
    "Hake, `catch_at_age`, stated SD": (
        lambda: episodic("hake", kind="catch_at_age", recruitment_sd=1.1),
        100,
    ),
    "Hake, `production`": (lambda: episodic("hake", kind="production"), 100),
    "Yellowmouth, `catch_at_age`": (lambda: episodic("yellowmouth", kind="catch_at_age"), 10),
}
# Hake's are hard, since F presses against its ceiling, so their effort is limited.
_HARD = POSTERIOR | {"most_effort": 4}
# Each with its number of years.
POSTERIORS = {
    "Matched catch-at-age": (lambda: matched("catch_at_age", posterior=POSTERIOR), 30),
    "Hake, `tinss`": (lambda: episodic("hake", kind="tinss", posterior=_HARD), 10),
    "Hake, `catch_at_age`": (lambda: episodic("hake", kind="catch_at_age", posterior=_HARD), 10),
    "Hake, `production`": (lambda: episodic("hake", kind="production", posterior=_HARD), 10),
}


def assessments(experiment, replicates):
    """The data, the context and the estimate of every fit in the loop that converged."""
    (model, procedure), found = parts_of(experiment), []

    class Watched:
        def estimate(self, observations, context):
            estimate = procedure.estimator.estimate(observations, context)
            found.append((observations, context, estimate))
            return estimate

    watched = procedure.model_copy(update={"estimator": Watched()})
    for number in range(replicates):
        streams = Streams(experiment.seed, number)
        replicate = Replicate(experiment.operating_models[model], streams, experiment.years)
        manage(replicate, watched, streams)
        yield from (each for each in found if each[2].converged)
        found.clear()


class Comparison(NamedTuple):
    """Each is [fit]. The errors are those of the TAC, as a share of the careful one."""

    error_from_cold: np.ndarray
    error_from_polished: np.ndarray
    """Against the loop's own fit, carried on to the tight tolerance."""
    objective_above_cold: np.ndarray
    gradients: np.ndarray


def against_careful_fits(experiment, replicates):
    procedure, rows = parts_of(experiment)[1], []
    for observations, context, estimate in assessments(experiment, replicates):
        (model, cold), quick = procedure.estimator._search(observations, None), estimate.memory
        # A cold production model has states, whose mode is zero, beyond those of the loop's.
        values = np.append(quick.values, np.zeros(max(len(cold.values) - len(quick.values), 0)))
        if cold.tuned and cold.tuned.catch_sd != quick.tuned.catch_sd:
            values = cold.values  # Only one of the two has its fishing rates as parameters.
        modes = [search_in(model, model.space(each), TIGHT) for each in (cold.values, values)]
        tac, *careful = (
            procedure.rule.advise(each, observations, context).tac
            for each in (estimate, *(Fit(model, mode).estimate for mode in modes))
        )
        errors = (abs(tac - each) / max(each, 1e-9) for each in careful)
        rows.append((*errors, quick.objective - modes[0].objective, quick.evaluations))
    return Comparison(*np.array(rows).T)


def effective_draws_of_advice(experiment, replicates):
    """Of the TAC that the rule would set in each draw. NaN if that is zero in all of them."""
    procedure, found = parts_of(experiment)[1], []
    for observations, context, estimate in assessments(experiment, replicates):
        tacs = [procedure.rule.advise(each, observations, context).tac for each in estimate.draws]
        chains = np.reshape(tacs, (procedure.estimator.posterior.chains, -1, 1))
        found.append(mixing(chains).bulk_ess[0])
    return np.array(found)


def point_estimates(repeats, size):
    row = table(
        "Point estimates", "Loop", "Milliseconds a replicate-year", "Converged", "Mean gradients",
        "Largest change in the TAC at a tight tolerance", "TAC within 0.1% of a cold fit's",
        "Of the rest, at a better mode",
    )  # fmt: skip
    for name, (loop, replicates) in LOOPS.items():
        experiment, count = warm(loop()), max(round(size * replicates), 1)
        timings = [time_loop(experiment, range(count)) for _ in range(repeats)]
        found = against_careful_fits(experiment, count)
        close = found.error_from_cold < 1e-3
        row(
            name, spread([each.whole for each in timings], 1000), share_converged(timings[:1]),
            figure(found.gradients.mean()), f"{found.error_from_polished.max():.3%}",
            f"{close.sum():,} of {len(close):,}",
            "–" if close.all() else (found.objective_above_cold[~close] < 0).sum(),
        )  # fmt: skip


def posteriors(repeats, size):
    row = table(
        "Posteriors", "Loop", "Milliseconds a replicate-year", "Converged",
        "Effective sample of the TAC, median and least",
    )  # fmt: skip
    for name, (loop, years) in POSTERIORS.items():
        experiment = warm(loop()).model_copy(update={"years": max(round(years * min(size, 1)), 3)})
        timing, effective = (
            time_loop(experiment, range(1)),
            effective_draws_of_advice(experiment, 1),
        )
        effective = effective[~np.isnan(effective)]
        summary = f"{np.median(effective):.0f} and {effective.min():.0f}" if len(effective) else "–"
        row(name, figure(1000 * timing.whole), share_converged([timing]), summary)

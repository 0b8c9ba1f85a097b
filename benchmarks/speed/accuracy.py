"""What the speed costs in accuracy: in-loop advice against that of a cold, tight fit."""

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

LOOPS = {
    "Matched catch-at-age": lambda: matched("catch_at_age"),
    "Matched production": lambda: matched("production"),
    "Hake, `tinss`": lambda: episodic("hake", kind="tinss"),
    "Hake, `catch_at_age`": lambda: episodic("hake", kind="catch_at_age"),
    "Hake, `production`": lambda: episodic("hake", kind="production"),
    "Yellowmouth, `catch_at_age`": lambda: episodic("yellowmouth", kind="catch_at_age"),
}
POSTERIORS = {
    "Matched catch-at-age": lambda: matched("catch_at_age", posterior=POSTERIOR),
    "Hake, `tinss`": lambda: episodic("hake", kind="tinss", posterior=POSTERIOR),
    "Hake, `catch_at_age`": lambda: episodic("hake", kind="catch_at_age", posterior=POSTERIOR),
    "Hake, `production`": lambda: episodic("hake", kind="production", posterior=POSTERIOR),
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


def against_cold(experiment, replicates):
    """For each fit: the relative error of its TAC, how far its objective is above the cold
    fit's, and its gradients."""
    procedure, rows = parts_of(experiment)[1], []
    for observations, context, estimate in assessments(experiment, replicates):
        model, mode = procedure.estimator._search(observations, None)
        mode = search_in(model, model.space(mode.values), TIGHT)
        quick, careful = (
            procedure.rule.advise(each, observations, context).tac
            for each in (estimate, Fit(model, mode).estimate)
        )
        error = abs(quick - careful) / max(careful, 1e-300) if quick != careful else 0.0
        rows.append(
            (error, estimate.memory.objective - mode.objective, estimate.memory.evaluations)
        )
    return np.array(rows).T


def effective_draws_of_advice(experiment, replicates):
    """Of the TAC that the rule would set in each draw. NaN if that is zero in all of them."""
    procedure, found = parts_of(experiment)[1], []
    for observations, context, estimate in assessments(experiment, replicates):
        tacs = [procedure.rule.advise(each, observations, context).tac for each in estimate.draws]
        chains = np.reshape(tacs, (procedure.estimator.posterior.chains, -1, 1))
        found.append(mixing(chains).bulk_ess[0])
    return np.array(found)


def report(repeats, size):
    row = table(
        "Point estimates", "Loop", "Milliseconds a replicate-year", "Converged", "Mean gradients",
        "TAC within 0.1% of a cold fit's", "Largest error of those", "Of the rest, at a better mode",
    )  # fmt: skip
    for name, loop in LOOPS.items():
        experiment, count = warm(loop()), max(round(10 * size), 1)
        timings = [time_loop(experiment, range(n * count, (n + 1) * count)) for n in range(repeats)]
        error, above, gradients = against_cold(experiment, count)
        close = error < 1e-3
        row(
            name, spread([each.whole for each in timings], 1000), share_converged(timings),
            figure(gradients.mean()), f"{close.sum()} of {len(close)}",
            f"{error[close].max():.4%}", "–" if close.all() else (above[~close] < -1e-6).sum(),
        )  # fmt: skip

    row = table(
        "Posteriors", "Loop", "Milliseconds a replicate-year", "Converged",
        "Effective sample of the TAC, median and least",
    )  # fmt: skip
    for name, loop in POSTERIORS.items():
        experiment = warm(loop()).model_copy(update={"years": max(round(30 * min(size, 1)), 3)})
        timing, effective = (
            time_loop(experiment, range(1)),
            effective_draws_of_advice(experiment, 1),
        )
        effective = effective[~np.isnan(effective)]
        summary = f"{np.median(effective):.0f} and {effective.min():.0f}" if len(effective) else "–"
        row(name, figure(1000 * timing.whole), share_converged([timing]), summary)

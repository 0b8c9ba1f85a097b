"""Metrics by operating model and procedure, objectives, paired differences and the front."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product

import numpy as np

from experiments.design.questions import REFERENCE_SET, Questions
from experiments.store.reading import Store
from mse.arrays import Floats
from mse.errors import InputError, NoReferencePointError
from mse.metrics.metric import Metric
from mse.metrics.moments import Moments, Summary
from mse.metrics.objectives import Objective, Verdict

Key = tuple[str, str, str]
"""An operating model or the reference set, a procedure, and a metric."""

_Measured = dict[tuple[str, str], Floats]


def performance(
    store: Store, questions: Questions, baseline: str | None = None
) -> dict[Key, Summary]:
    """Every metric; or, with a baseline, each other procedure's difference from it.

    Replicates share their luck across procedures and operating models, so values are weighted and
    subtracted replicate by replicate, and the errors follow from what is left.
    """
    metrics, weights = questions.all_metrics(), questions.weights(store.operating_models)
    procedures = [each for each in store.procedures if each != baseline]
    moments: dict[Key, Moments] = defaultdict(Moments)
    withheld: set[tuple[str, str]] = set()
    measure = partial(_measure, store, metrics=metrics, weights=weights, withheld=withheld)
    for slab in store.slabs():
        base = measure(baseline, slab) if baseline else None
        for procedure in procedures:
            for (model, name), values in measure(procedure, slab).items():
                if base is not None:
                    other = base[model, name]
                    values = values - other if values.shape[1] == 1 else np.hstack([values, other])
                moments[model, procedure, name].add(values[~np.isnan(values).any(axis=1)])
    for (model, name), procedure in product(withheld, procedures):
        moments.pop((model, procedure, name), None)
    return {
        (model, procedure, name): moments[model, procedure, name].summary(
            partial(_difference, metric.summarise) if baseline else metric.summarise
        )
        for model in (*store.operating_models, REFERENCE_SET)
        for procedure in procedures
        for name, metric in metrics.items()
    }


def on_reference_set(store: Store, questions: Questions, procedure: str, name: str) -> Summary:
    """One metric of one procedure."""
    if procedure not in store.procedures:
        raise InputError(f"{store.path} lacks {procedure}; run the experiment again")
    metric, moments = questions.all_metrics()[name], Moments()
    weights = questions.weights(store.operating_models)
    withheld: set[tuple[str, str]] = set()
    for slab in store.slabs():
        measured = _measure(store, procedure, slab, {name: metric}, weights, withheld)
        values = measured[REFERENCE_SET, name]
        moments.add(values[~np.isnan(values).any(axis=1)])
    return (Moments() if (REFERENCE_SET, name) in withheld else moments).summary(metric.summarise)


def _measure(
    store: Store,
    procedure: str,
    slab: range,
    metrics: dict[str, Metric],
    weights: dict[str, float],
    withheld: set[tuple[str, str]],
) -> _Measured:
    """[replicate, component] by operating model and metric; NaN for unfinished replicates.

    Adds to `withheld` what rests on a reference point of zero, as only an old store's can.
    """
    measured: _Measured = {}
    for model in store.operating_models:
        finished, run = store.trajectories(model, procedure, slab)
        for name, metric in metrics.items():
            try:
                values = (
                    metric.values(run)
                    if finished.any()
                    else np.empty((0, metric.width(run.projection)))
                )
            except NoReferencePointError:
                withheld |= {(model, name), (REFERENCE_SET if model in weights else model, name)}
                values = np.full((1, metric.width(run.projection)), np.nan)
            except InputError as error:
                raise InputError(
                    f"the metric {name}, for {procedure} on {model}: {error}"
                ) from None
            measured[model, name] = np.full((len(slab), values.shape[1]), np.nan)
            measured[model, name][finished] = values
    for name in metrics:
        measured[REFERENCE_SET, name] = np.sum(
            [w * measured[m, name] for m, w in weights.items()], 0
        )
    return measured


def _difference(summarise: Callable[[Floats], Floats], means: Floats) -> Floats:
    ours, theirs = np.split(means, 2, axis=-1)
    return summarise(ours) - summarise(theirs)


def overall(objectives: Mapping[str, Objective], found: Mapping[str, Summary]) -> Verdict | None:
    """A procedure passes only if it clearly meets every objective."""
    verdicts = {objective.verdict(found[name]) for name, objective in objectives.items()}
    worst_first: tuple[Verdict, ...] = "fail", "too close", "pass"
    return next((each for each in worst_first if each in verdicts), None)


def on_front(scores: Floats) -> list[bool]:
    """For each row of [procedure, metric], higher being better: whether no other beats it in some
    metric and matches it in the rest."""
    return [
        bool(np.isfinite(row).all() and not ((scores >= row).all(1) & (scores > row).any(1)).any())
        for row in scores
    ]

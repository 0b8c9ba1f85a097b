"""Where a store's reference points cannot bear the metrics that rest on them."""

from collections.abc import Iterator

import numpy as np

from experiments.store.reading import Store
from mse.metrics.reach import WHAT_FOLLOWS, out_of_reach
from mse.record import REFERENCE_POINTS


def status_cautions(store: Store) -> Iterator[str]:
    """A sentence for each operating model and fault, by its first procedure's replicates."""
    for model in store.operating_models:
        count = lacking = unreached = 0
        for run in store.finished(model, store.procedures[0]):
            count += len(run["fmsy"])
            lacking += int(np.any([run[name] <= 0 for name in REFERENCE_POINTS], axis=0).sum())
            if "highest_f" in store.variables:
                unreached += out_of_reach(run["fmsy"], run["highest_f"])
        if lacking:
            yield (
                f"In {lacking:,} of {count:,} replicates of {model} a true reference point is "
                "zero, so the metrics that rest on it are withheld."
            )
        if unreached:
            yield (
                f"In {unreached:,} of {count:,} replicates of {model}, FMSY is above what max_f "
                f"allows. {WHAT_FOLLOWS}"
            )

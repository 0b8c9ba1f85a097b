"""How the fits ended."""

from typing import Any

import numpy as np

from experiments.store.reading import Store
from mse.procedure import FitStatus

ENDINGS = [status.name.lower() for status in FitStatus][1:]


def count_fits(store: Store, model: str, procedure: str) -> tuple[Any, ...]:
    """The count of each of `ENDINGS`, that of fits on a bound, and the first failure."""
    counts, on_bound, failure = np.zeros(len(FitStatus), dtype=int), 0, ""
    for run in store.finished(model, procedure):
        counts += np.bincount(run["fit_status"].astype(int).ravel(), minlength=len(counts))
        on_bound += int(run["fit_on_bound"].sum())
        told = zip(run["replicate"].ravel(), run["first_failure"].ravel(), strict=True)
        failure = failure or next((f"replicate {r}, {why}" for r, why in told if why), "")
    return (*counts[1:], on_bound, failure)

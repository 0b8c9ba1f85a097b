"""The processes that can be fitted, by the names that users give them."""

from collections.abc import Callable
from typing import NamedTuple

from mse.arrays import Floats
from operating_models.recruitment.fitting import mixtures, shapes
from operating_models.recruitment.fitting.search import Solution


class Candidate(NamedTuple):
    """The kind of process that a fit gives, and the function that finds it."""

    kind: str
    fit: Callable[[Floats], Solution]


CANDIDATES = {
    "lognormal": Candidate("lognormal", shapes.lognormal),
    "autocorrelated": Candidate("lognormal", shapes.autocorrelated),
    "heavy_tailed": Candidate("heavy_tailed", shapes.heavy_tailed),
    "skewed": Candidate("skewed", shapes.skewed),
    "episodic": Candidate("episodic", mixtures.episodic),
    "episodic_varied": Candidate("episodic", mixtures.episodic_varied),
    "episodic_spaced": Candidate("episodic", mixtures.episodic_spaced),
    "failures": Candidate("failures", mixtures.failures),
    "regimes": Candidate("regimes", mixtures.regimes),
}

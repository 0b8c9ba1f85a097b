"""What a sampler hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimators.inference.model import Model
from mse.arrays import Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class Sample:
    """Equally likely values of one model, and how far they can be trusted."""

    model: Model
    values: Floats
    """[draw, value], chain after chain."""
    chains: int = 1
    diagnostics: Mapping[str, float]
    problems: tuple[str, ...] = ()
    """Each reason not to take these draws for the posterior."""
    on_bound: tuple[str, ...] = ()

    def thinned(self, share: float) -> Self:
        """Some of the draws, evenly spaced."""
        count = round(share * len(self.values))
        if count == len(self.values):
            return self
        rows = np.arange(count) * len(self.values) // count
        return replace(self, values=self.values[rows], chains=1)

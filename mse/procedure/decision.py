"""A year's TAC, and how it was reached."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Index, Observations
from mse.contracts.parts import Context


class FitStatus(IntEnum):
    """How a year's assessment and advice went. The numbers are stored, so they never change."""

    NOT_ASSESSED = 0
    CONVERGED = 1
    NOT_CONVERGED = 2
    ESTIMATOR_ERROR = 3
    RULE_ERROR = 4


@dataclass(slots=True)
class Decision:
    """What a procedure made of a year's data."""

    tac: float
    """After any limits; the fallback if the fit or the rule failed."""
    status: FitStatus = FitStatus.NOT_ASSESSED
    estimate: Estimate | None = None
    """As the estimator gave it, converged or not."""
    advice: Advice | None = None
    """As the rule gave it."""
    observations: Observations | None = None
    """The data that the rule acted on."""
    failure: str = ""
    """What went wrong."""
    error: BaseException | None = None
    """What the estimator or the rule raised, with its traceback."""
    is_interim: bool = False
    """Whether the year is one between assessments."""
    indices: Mapping[str, Index] | None = None
    """Those that had been reported, whether or not a rule acted on them."""
    had_news: bool = False
    """Whether the procedure's own rule acted on an observation that it had not seen."""

    def next_context(self, context: Context) -> Context:
        """What the procedure will know of its past next year."""
        converged = self.estimate if self.estimate and self.estimate.converged else None
        factor = 1.0 if self.had_news else context.interim_factor
        if self.is_interim and self.tac > 0 and context.last_tac > 0:
            factor *= self.tac / context.last_tac
        return Context(
            year=context.year + 1,
            last_tac=self.tac,
            tacs=(*context.tacs, self.tac),
            first=context.first or converged,
            previous=converged or context.previous,
            last_observations=self.observations or context.last_observations,
            last_assessed=(None if self.is_interim else self.observations) or context.last_assessed,
            last_interim=(self.observations if self.is_interim else None) or context.last_interim,
            interim_factor=factor,
            first_indices=context.first_indices or self.indices or None,
            seed=context.seed,
        )

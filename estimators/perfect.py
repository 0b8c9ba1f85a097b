"""Perfect information."""

from mse.contracts.estimate import Estimate
from mse.contracts.parts import Context
from mse.settings import Settings


class Perfect(Settings):
    """Knows the true state and reference points, which shows what a rule can do at best."""

    def estimate_from_truth(self, truth: Estimate, context: Context, /) -> Estimate:
        """The truth itself."""
        return truth

"""What the biology alone suggests, for starting values and default priors."""

from mse.arrays import Floats
from mse.population.life_history import Biology


def guess_mortality(oldest: int) -> float:
    """About 5% of an unfished cohort reaches a well-chosen plus group."""
    return min(3 / oldest, 1.0)


def share_mature(biology: Biology) -> Floats:
    """Roughly. An imported stock's maturity may hold its eggs or pups, and be far from a share."""
    highest = biology.maturity.max()
    return biology.maturity if 0.1 <= highest <= 10 else biology.maturity / highest


def age_at_maturity(biology: Biology) -> int:
    """The youngest age with half of the highest maturity. Fishing often begins near it."""
    maturity = biology.maturity.tolist()
    half = 0.5 * max(maturity)
    return biology.ages.item([each >= half for each in maturity].index(True))

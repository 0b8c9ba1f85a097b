"""The catch limits that Martell (2010) reports with his assessment."""

import math

from mse.contracts.estimate import Estimate
from mse.population.equilibrium import Equilibrium


def catch_limits(estimate: Estimate, equilibrium: Equilibrium) -> dict[str, float]:
    """The ABC at F40% and at F*, and each after the 40:10 cut, which is the OY.

    Where no fishing rate brings the SPR down to 40%, that pair is NaN.
    """
    rates = {"spr40": equilibrium.f_at_spr(0.4), "fmsy": estimate.fmsy}
    abc = {name: estimate.catch_at(f) if f < math.inf else math.nan for name, f in rates.items()}
    share = min(max(4 / 3 * (1 - 0.1 / estimate.depletion), 0.0), 1.0)
    return {
        "f_spr40": rates["spr40"],
        "spr_at_fmsy": equilibrium.spr(estimate.fmsy),
        **{f"abc.{name}": catch for name, catch in abc.items()},
        **{f"oy.{name}": share * catch for name, catch in abc.items()},
    }

"""What must hold of any experiment, with no answer key. Each relation takes a seed.

One raises `Refused` where its experiment cannot be run or tells nothing, and fails an assertion
where the product is wrong.
"""

from tests.invariants.relations import fishing, fits, rearranged, samples, truth
from tests.invariants.relations.comparing import RELATIONS

__all__ = ["RELATIONS", "fishing", "fits", "rearranged", "samples", "truth"]

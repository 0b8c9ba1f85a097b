"""The list of relations, and what it is for two experiments to give the same."""

from numpy.testing import assert_allclose

from tests.invariants.study import Refused

RELATIONS = {}
TONNES = ("spawning_biomass", "catch", "tac", "b0", "bmsy", "msy")
# FMSY under an allocation is the top of a flat curve, which a search finds to about seven digits.
CLOSE = 1e-4


def relation(check):
    RELATIONS[check.__name__] = check
    return check


def alike(study, twin, *, scale=1.0, rates=True):
    """Both run, and give the same. If only the twin is refused, that too is a difference."""
    ours = study.run()
    try:
        theirs = twin.run()
    except Refused as error:
        raise AssertionError(f"only the twin was refused: {error}") from None
    assert theirs["fit_status"].tolist() == ours["fit_status"].tolist(), theirs["failure"]
    for name in TONNES:
        assert_allclose(theirs[name] / scale, ours[name], CLOSE, 1e-6 * ours["b0"], err_msg=name)
    if rates:
        assert_allclose(theirs["fmsy"], ours["fmsy"], CLOSE, err_msg="fmsy")

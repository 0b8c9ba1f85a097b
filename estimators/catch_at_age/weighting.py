"""Tuning the weight of age samples to how well they are fitted."""

import numpy as np

from estimators.age_kernel.compositions import Binning, pack_compositions
from estimators.age_kernel.expected_ages import expect_ages
from estimators.age_kernel.residuals import effective_size
from estimators.catch_at_age.model import CatchAtAgeModel
from mse.arrays import Floats
from mse.errors import InputError


def reweighted(model: CatchAtAgeModel, values: Floats) -> dict[str, float]:
    """New weights, on the stated sample sizes, for the gears that ask for them."""
    tuned = [(s, source) for s, source in enumerate(model.sources) if source.reweight != "none"]
    if not tuned:
        return {}
    model.run(values)
    weights = {}
    for s, source in tuned:
        if source.reweight == "harmonic_mean":
            weights[source.name] = effective_size(model.data.ages, s) / float(source.sizes.mean())
            continue
        if len(source.sizes) < 2:
            raise InputError(
                f"Francis's weights need two samples or more, and {source.name} has one; "
                f'give gears.{source.name}.ages.reweight = "none"'
            )
        observed = source.samples.proportions.sum(axis=1)
        weights[source.name] = francis_weight(observed, _expected_by_age(model, s), source.sizes)
    return weights


def francis_weight(observed: Floats, expected: Floats, sizes: Floats) -> float:
    """One over the variance of the standardised residuals of mean age (Francis 2011, TA1.8).

    Proportions are [sample, age].
    """
    ages = np.arange(observed.shape[1])
    mean = (expected * ages).sum(axis=1)
    variance = (expected * ages**2).sum(axis=1) - mean**2
    residuals = ((observed * ages).sum(axis=1) - mean) / np.sqrt(variance / sizes)
    return 1 / float(residuals.var(ddof=1))


def _expected_by_age(model: CatchAtAgeModel, s: int) -> Floats:
    """With the sexes together, and no ages pooled."""
    data, samples = model.data, [source.samples for source in model.sources]
    unpooled = pack_compositions(
        samples, data.ages.gear.tolist(), data.ages.timing.tolist(), model.biology,
        int(model.observations.years[0]), [Binning()] * len(samples),
    )  # fmt: skip
    expect_ages(data.known, data.p, unpooled, data.misreading, data.seen)
    shape = samples[s].proportions.shape
    expected = unpooled.expected[unpooled.first[s] : unpooled.first[s + 1], : shape[1] * shape[2]]
    return expected.reshape(shape).sum(axis=1)

"""R-hat and effective sample sizes, on ranks and split chains (Vehtari et al. 2021).

arviz-stats gives the same numbers, but one variable at a time, too slowly for a closed loop.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mse.arrays import Floats


class Mixing(NamedTuple):
    """Each is [variable], and NaN for one that never varies."""

    r_hat: Floats
    bulk_ess: Floats
    tail_ess: Floats
    """For the 5% or the 95% quantile, whichever is worse."""


def mixing(draws: Floats) -> Mixing:
    """Of draws shaped [chain, draw, variable]."""
    whole = np.ascontiguousarray(np.moveaxis(draws, 2, 0))
    half = whole.shape[2] // 2
    split = np.concatenate([whole[..., :half], whole[..., -half:]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = np.quantile(whole, [0.05, 0.95], axis=(1, 2), keepdims=True)
        folded = np.abs(split - np.median(split, axis=(1, 2), keepdims=True))
        scores = _normal_scores(split)
        found = (
            np.fmax(_r_hat(scores), _r_hat(_normal_scores(folded))),
            _effective_size(scores),
            np.fmin(_effective_size(1.0 * (split <= low)), _effective_size(1.0 * (split <= high))),
        )
    varies = whole.max(axis=(1, 2)) > whole.min(axis=(1, 2))
    return Mixing(*(np.where(varies, each, np.nan) for each in found))


def _normal_scores(chains: Floats) -> Floats:
    """The normal quantile of each value's rank, with ties sharing theirs."""
    flat = chains.reshape(len(chains), -1)
    count = flat.shape[1]
    by_twice_the_rank = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    scores = np.empty(flat.shape)
    for values, order, row in zip(flat, flat.argsort(axis=1), scores, strict=True):
        rising = values[order]
        below, up_to = rising.searchsorted(rising, "left"), rising.searchsorted(rising, "right")
        row[order] = by_twice_the_rank[below + up_to - 1]
    return scores.reshape(chains.shape)


def _variances(chains: Floats) -> tuple[Floats, Floats]:
    """Within a chain, and over all."""
    length = chains.shape[2]
    within = chains.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (length - 1) / length + chains.mean(axis=2).var(axis=1, ddof=1)


def _r_hat(chains: Floats) -> Floats:
    within, overall = _variances(chains)
    return np.sqrt(overall / within)


def _effective_size(chains: Floats) -> Floats:
    """By Geyer's (1992) initial monotone sequence of pairs of autocorrelations."""
    variables, count, length = chains.shape
    spectrum = np.fft.rfft(chains - chains.mean(axis=2, keepdims=True), 2 * length)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=1))[:, :length] / length
    within, overall = _variances(chains)
    correlation = 1 - (within[:, None] - covariance) / overall[:, None]
    correlation[:, 0] = 1
    lags = 2 * ((length - 1) // 2)
    even = correlation[:, 0:lags:2]
    pairs = even + correlation[:, 1:lags:2]
    pairs[:, -1] = 0
    falling = np.maximum(np.minimum.accumulate(pairs, axis=1), 0)
    next_even = even[np.arange(variables), (falling > 0).sum(axis=1)]
    time = 2 * falling.sum(axis=1) - 1 + np.maximum(next_even, 0)
    return count * length / np.maximum(time, 1 / np.log10(count * length))

"""The covariance that whitens a posterior: first from its curvature, then from its draws."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from mse.arrays import Floats

# The old metric counts for this many draws, and holds in the directions that new ones miss.
_OLD_WEIGHT = 3.0
# A parameter that is flat between its bounds has a logit whose variance is π²/3.
_LEAST_CURVATURE = 0.3


def one_blas_thread() -> AbstractContextManager[Any]:
    """The last bit of a product can depend on the number of threads, and chains are chaotic."""
    return _controller().limit(limits=1, user_api="blas")


def root_from_curvature(curvature: Floats) -> Floats:
    """L, where L Lᵀ is the inverse of a curvature that need not be positive, or even finite."""
    sizes, axes = np.linalg.eigh(np.where(np.isfinite(curvature), curvature, 0.0))
    return _triangular(axes / np.sqrt(np.maximum(np.abs(sizes), _LEAST_CURVATURE)))


def root_from_draws(root: Floats, positions: Floats, slopes: Floats) -> Floats:
    """A better L, from [draw, x] positions and the gradients there in the space that L whitens.

    For a normal posterior, the covariance Σ solves Σ Cov(gradient) Σ = Cov(position) in any
    sample that spans the space. So this needs far fewer draws than a sample covariance does.
    """
    whitened: Any = np.linalg.solve(root, positions.T).T
    outer = _square_root(_scatter(slopes))
    inner = _square_root(_square_root(outer @ _scatter(whitened) @ outer))
    return _triangular(root @ np.linalg.solve(outer, inner))


def _scatter(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=0)
    return (centred.T @ centred + _OLD_WEIGHT * np.eye(rows.shape[1])) / len(rows)


def _square_root(symmetric: Floats) -> Floats:
    sizes, axes = np.linalg.eigh(symmetric)
    return (axes * np.sqrt(np.maximum(sizes, 1e-14 * sizes[-1]))) @ axes.T


def _triangular(factor: Floats) -> Floats:
    """The Cholesky root of factor × factorᵀ, without squaring its condition number."""
    upper: Any = np.linalg.qr(factor.T, mode="r")
    return upper.T * np.sign(upper.diagonal())


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()

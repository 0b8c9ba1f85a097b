"""An importance function: a mixture of Student's t, shaped by draws from the posterior."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from estimators.inference.sampling.metric import root_from_draws
from mse.arrays import Floats, Ints

_MOST_COMPONENTS = 16
_DRAWS_A_COMPONENT = 100


class Mixture(NamedTuple):
    """Equal parts of t densities, whose tails are heavier than a normal's."""

    centres: Floats
    """[component, x]"""
    roots: Floats
    """[component, x, x]"""

    @property
    def _freedom(self) -> float:
        # In many dimensions, few degrees of freedom would put most draws at the wrong radius.
        return 4 + self.centres.shape[1] / 2

    def draw(self, generator: np.random.Generator, each: int) -> Floats:
        """[draw, x], with the same number from every component."""
        noise = generator.standard_normal((len(self.centres), each, self.centres.shape[1]))
        noise *= np.sqrt(self._freedom / generator.chisquare(self._freedom, (len(noise), each, 1)))
        return np.concatenate(self.centres[:, None] + noise @ self.roots.mT)

    def log_density(self, positions: Floats) -> Floats:
        """At each of [draw, x]."""
        nu, size = self._freedom, positions.shape[1]
        terms = []
        for centre, root in zip(self.centres, self.roots, strict=True):
            whitened = (positions - centre) @ np.linalg.inv(root).T
            distance = np.einsum("ij,ij->i", whitened, whitened)
            terms.append(-(nu + size) / 2 * np.log1p(distance / nu) - np.log(root.diagonal()).sum())
        constant = math.lgamma((nu + size) / 2) - math.lgamma(nu / 2)
        constant -= size / 2 * math.log(nu * math.pi) + math.log(len(terms))
        return logsumexp(terms, axis=0) + constant


def fit_mixture(root: Floats, positions: Floats, slopes: Floats, named: int) -> Mixture:
    """One component for each slice of the draws, with the curvature that is found there.

    It is the named parameters that bend a posterior, so the slices are cut across them.
    """
    leading = positions[:, : named or None]
    leading = leading / np.maximum(leading.std(axis=0), 1e-300)
    slices = [np.arange(len(positions))]
    while len(slices) < _MOST_COMPONENTS and len(slices[0]) >= 2 * _DRAWS_A_COMPONENT:
        slices = [
            half for rows in slices for half in np.array_split(rows[_order(leading[rows])], 2)
        ]
    return Mixture(
        np.array([positions[rows].mean(axis=0) for rows in slices]),
        np.array([root_from_draws(root, positions[rows], slopes[rows]) for rows in slices]),
    )


def _order(points: Floats) -> Ints:
    """Along their longest axis."""
    centred = points - points.mean(axis=0)
    return np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")

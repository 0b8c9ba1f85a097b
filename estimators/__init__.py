"""From observations to an estimate. `KINDS` maps the names used in files to the classes."""

from estimators.catch_at_age.estimator import CatchAtAge
from estimators.inference.fit import Fit
from estimators.inference.posterior import Posterior
from estimators.inference.sampling.settings import PosteriorSettings
from estimators.lrgs.estimator import Lrgs
from estimators.perfect import Perfect
from estimators.production.estimator import Production
from estimators.production.euler_lotka import EulerLotka
from estimators.shortcut import Shortcut
from estimators.tinss.estimator import Tinss

KINDS: dict[str, type] = {
    "catch_at_age": CatchAtAge,
    "lrgs": Lrgs,
    "perfect": Perfect,
    "production": Production,
    "shortcut": Shortcut,
    "tinss": Tinss,
}

__all__ = [
    "KINDS",
    "CatchAtAge",
    "EulerLotka",
    "Fit",
    "Lrgs",
    "Perfect",
    "Posterior",
    "PosteriorSettings",
    "Production",
    "Shortcut",
    "Tinss",
]

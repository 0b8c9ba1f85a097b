"""From observations to an estimate. `KINDS` maps the names used in files to the classes."""

from estimators.inference.fit import Fit
from estimators.inference.posterior import Posterior
from estimators.inference.sampling.settings import PosteriorSettings
from estimators.perfect import Perfect
from estimators.shortcut import Shortcut
from estimators.tinss.settings import Tinss

KINDS: dict[str, type] = {"perfect": Perfect, "shortcut": Shortcut, "tinss": Tinss}

__all__ = ["KINDS", "Fit", "Perfect", "Posterior", "PosteriorSettings", "Shortcut", "Tinss"]

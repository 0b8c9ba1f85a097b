"""The truth. `RECRUITMENT_KINDS` and `STATED_KINDS` map the names used in files to the classes."""

from operating_models.model import OperatingModel
from operating_models.recruitment.contract import Recruitment
from operating_models.recruitment.episodic import Episodic
from operating_models.recruitment.failures import Failures
from operating_models.recruitment.fitted import Fitted
from operating_models.recruitment.fitting.comparison import fit_recruitment
from operating_models.recruitment.kinds import RECRUITMENT_KINDS
from operating_models.recruitment.lognormal import Lognormal
from operating_models.recruitment.matched import MatchedLognormal
from operating_models.recruitment.regimes import Regimes
from operating_models.recruitment.resampled import Resampled
from operating_models.recruitment.series import DeviationSeries
from operating_models.recruitment.stress import Drought, Step, Trend
from operating_models.recruitment.supplied import Supplied
from operating_models.recruitment.tails import HeavyTailed, Skewed
from operating_models.replicate import Replicate
from operating_models.stated.age_structured import StatedAgeStructured
from operating_models.stated.production import StatedProduction

STATED_KINDS: dict[str, type] = {
    "age_structured": StatedAgeStructured,
    "production": StatedProduction,
}

__all__ = [
    "RECRUITMENT_KINDS",
    "STATED_KINDS",
    "DeviationSeries",
    "Drought",
    "Episodic",
    "Failures",
    "Fitted",
    "HeavyTailed",
    "Lognormal",
    "MatchedLognormal",
    "OperatingModel",
    "Recruitment",
    "Regimes",
    "Replicate",
    "Resampled",
    "Skewed",
    "Step",
    "Supplied",
    "Trend",
    "fit_recruitment",
]

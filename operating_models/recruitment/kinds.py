"""The built-in processes, by the names used in files."""

from operating_models.recruitment.episodic import Episodic
from operating_models.recruitment.failures import Failures
from operating_models.recruitment.fitted import Fitted
from operating_models.recruitment.lognormal import Lognormal
from operating_models.recruitment.matched import MatchedLognormal
from operating_models.recruitment.regimes import Regimes
from operating_models.recruitment.resampled import Resampled
from operating_models.recruitment.stress import Drought, Step, Trend
from operating_models.recruitment.supplied import Supplied
from operating_models.recruitment.tails import HeavyTailed, Skewed

RECRUITMENT_KINDS: dict[str, type] = {
    "episodic": Episodic,
    "lognormal": Lognormal,
    "matched_lognormal": MatchedLognormal,
    "regimes": Regimes,
    "heavy_tailed": HeavyTailed,
    "skewed": Skewed,
    "failures": Failures,
    "resampled": Resampled,
    "supplied": Supplied,
    "fitted": Fitted,
    "drought": Drought,
    "step": Step,
    "trend": Trend,
}

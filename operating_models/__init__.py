"""The truth. `RECRUITMENT_KINDS` maps the names used in files to the classes."""

from operating_models.model import OperatingModel
from operating_models.recruitment.contract import Recruitment
from operating_models.recruitment.episodic import Episodic
from operating_models.recruitment.lognormal import Lognormal

RECRUITMENT_KINDS: dict[str, type] = {"episodic": Episodic, "lognormal": Lognormal}

__all__ = ["RECRUITMENT_KINDS", "Episodic", "Lognormal", "OperatingModel", "Recruitment"]

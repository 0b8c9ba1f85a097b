"""A management procedure: from data to a TAC, whatever goes wrong on the way."""

from mse.procedure.decision import Decision, FitStatus
from mse.procedure.procedure import Procedure

__all__ = ["Decision", "FitStatus", "Procedure"]

"""The contracts between the parts of a study, and the population arithmetic that they share."""

from mse.contracts.advice import Advice
from mse.contracts.estimate import Estimate, Forecast
from mse.contracts.fitted_stock import History
from mse.contracts.observations import AgeSamples, Index, LengthSamples, Observations
from mse.contracts.parts import Context, Estimator, Rule, TruthEstimator
from mse.errors import InputError
from mse.metrics.trajectories import Trajectories
from mse.population.equilibrium import Equilibrium
from mse.population.life_history import Biology, logistic, von_bertalanffy
from mse.population.stock_recruit import (
    BevertonHolt,
    ConstantRecruitment,
    FlatToppedBevertonHolt,
    HockeyStick,
    Ricker,
    RickerPower,
    Shepherd,
    SurvivalCurve,
)
from mse.procedure import Decision, FitStatus, Procedure
from mse.streams import Streams

__all__ = [
    "Advice",
    "AgeSamples",
    "BevertonHolt",
    "Biology",
    "ConstantRecruitment",
    "Context",
    "Decision",
    "Equilibrium",
    "Estimate",
    "Estimator",
    "FitStatus",
    "FlatToppedBevertonHolt",
    "Forecast",
    "History",
    "HockeyStick",
    "Index",
    "InputError",
    "LengthSamples",
    "Observations",
    "Procedure",
    "Ricker",
    "RickerPower",
    "Rule",
    "Shepherd",
    "Streams",
    "SurvivalCurve",
    "Trajectories",
    "TruthEstimator",
    "logistic",
    "von_bertalanffy",
]

"""Fitting the stocks and compiling the kernels once, before any worker starts."""

from experiments.experiment import Experiment
from experiments.files.parts import KIND_OF
from harvest_rules import ConstantCatch
from mse.errors import InputError
from mse.loop import run_loop
from mse.streams import Streams
from operating_models.replicate import Replicate


def warm_up(experiment: Experiment) -> None:
    """Run two years of one replicate, with the built-in parts. Users' procedures wait."""
    streams = Streams(experiment.seed, 0)
    for model_name, model in experiment.operating_models.items():
        try:
            replicate = Replicate(model, streams, years=2)
            replicate.start()
        except InputError as error:
            raise InputError(f"operating_models.{model_name}: {error}") from None
        for name in experiment.procedures:
            procedure = experiment.procedure_for(model_name, name)
            built_in = type(procedure.estimator) in KIND_OF
            if not built_in or type(procedure.rule) not in KIND_OF:
                estimator = procedure.estimator if built_in else None
                parts = {"estimator": estimator, "rule": ConstantCatch(catch=0)}
                procedure = procedure.model_copy(update=parts)
            run_loop(replicate.start(), procedure, replicate.years, streams)

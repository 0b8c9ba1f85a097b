"""One replicate again, in this process, for a debugger."""

from typing import TYPE_CHECKING, NamedTuple

from experiments.design.experiment import Experiment
from experiments.running.managing import manage
from mse.errors import InputError, choices
from mse.procedure import Decision
from mse.record import ON_REQUEST
from mse.streams import Streams
from operating_models.replicate import Replicate

if TYPE_CHECKING:
    import pandas as pd


class Replay(NamedTuple):
    """The projected years of one replicate, with the numbers that a run stores."""

    trajectory: "pd.DataFrame"
    failures: dict[int, Decision]
    """By year. Where a part raised, `error` is the exception, with its traceback."""


def replay(
    experiment: Experiment, *, operating_model: str, procedure: str, replicate: int
) -> Replay:
    """Needs no store and no worker, so a breakpoint in a plug-in is met."""
    import pandas as pd

    for field, name, known in (
        ("operating model", operating_model, experiment.operating_models),
        ("procedure", procedure, experiment.procedures),
    ):
        if name not in known:
            raise InputError(f"the experiment has no {field} {name!r}. {choices(name, known)}")
    if not 0 <= replicate < 2**32:
        raise InputError(f"replicate = {replicate}: replicates are numbered from 0")
    streams = Streams(experiment.seed, replicate)
    drawn = Replicate(experiment.operating_models[operating_model], streams, experiment.years)
    managed = experiment.procedure_for(operating_model, procedure)
    wanted = {name for key in experiment.keep for name in ON_REQUEST[key]}
    record = manage(drawn, managed, streams, wanted)
    years = pd.Index(drawn.years, name="year")
    return Replay(pd.DataFrame(record.columns(), index=years), record.failures)

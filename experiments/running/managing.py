"""One replicate under one procedure: what runs, trials and replays all do."""

from collections.abc import Callable, Collection
from typing import Any

from experiments.files.toml_file import problems_of
from experiments.studies.tuning import with_setting
from mse.contracts.world import Outcome, World
from mse.errors import InputError, choices
from mse.loop import run_loop
from mse.procedure import Procedure
from mse.record import Record
from mse.streams import Streams
from operating_models.replicate import Replicate


def manage(
    replicate: Replicate,
    procedure: Procedure,
    streams: Streams,
    wanted: Collection[str] = (),
    look: Callable[[World], None] | None = None,
) -> Record:
    """`look` is shown the world each year, after the decision and before the fishing."""
    for name, multiple in procedure.true_values.items():
        if name not in replicate.true_values:
            accepted = choices(name, replicate.true_values)
            raise InputError(f"true_values: the true stock has no {name!r}. {accepted}")
        with problems_of("true_values"):
            value = multiple * replicate.true_values[name]
            procedure = with_setting(procedure, f"estimator.{name}", value)
    world: Any = replicate.start(ages=procedure.reads_ages)
    if look is not None:
        world = _Watched(world, look)
    return run_loop(world, procedure, replicate.years, streams, wanted)


class _Watched:
    def __init__(self, world: World, look: Callable[[World], None]) -> None:
        self._world, self._look = world, look

    def __getattr__(self, name: str) -> Any:
        return getattr(self._world, name)

    def advance(self, tac: float, /) -> Outcome:
        self._look(self._world)
        return self._world.advance(tac)

"""One replicate under one procedure: what runs, trials and replays all do."""

from collections.abc import Callable, Collection
from copy import deepcopy
from typing import Any, NoReturn

from experiments.design.overriding import with_setting
from experiments.files.toml_file import problems_of
from mse.contracts.world import Outcome, World
from mse.errors import InputError, choices
from mse.loop import run_loop
from mse.procedure import Procedure
from mse.record import Record
from mse.streams import Streams
from operating_models.replicate import Replicate, ended_indices


def manage(
    replicate: Replicate,
    procedure: Procedure,
    streams: Streams,
    wanted: Collection[str] = (),
    look: Callable[[World], None] | None = None,
) -> Record:
    """`look` is shown the world each year, after the decision and before the fishing."""
    for name in procedure.true_values:
        if name not in replicate.true_values:
            accepted = choices(name, replicate.true_values)
            raise InputError(f"true_values: the true stock has no {name!r}. {accepted}")
    procedure = _told_true_values(procedure, replicate)
    following: Collection[str] = ()
    if any(ended_indices(replicate).values()):
        following = deepcopy(procedure).followed(replicate.start(ages=False).observe())
    world: Any = replicate.start(
        ages=procedure.reads_ages, lengths=procedure.reads_lengths, following=following
    )
    if look is not None:
        world = _Watched(world, look)
    return run_loop(world, procedure, replicate.years, streams, wanted)


def _told_true_values(procedure: Procedure, replicate: Replicate) -> Procedure:
    """A value that the estimator refuses, such as a steepness over 1, fails its fits."""
    try:
        for name, multiple in procedure.true_values.items():
            with problems_of("true_values"):
                value = multiple * replicate.true_values[name]
                procedure = with_setting(procedure, f"estimator.{name}", value)
    except InputError as error:
        return procedure.model_copy(update={"estimator": _Estimator(str(error))})
    return procedure


class _Estimator:
    def __init__(self, refusal: str) -> None:
        self._refusal = refusal

    def estimate(self, *_: object) -> NoReturn:
        raise InputError(self._refusal)


class _Watched:
    def __init__(self, world: World, look: Callable[[World], None]) -> None:
        self._world, self._look = world, look

    def __getattr__(self, name: str) -> Any:
        return getattr(self._world, name)

    def advance(self, tac: float, /) -> Outcome:
        self._look(self._world)
        return self._world.advance(tac)

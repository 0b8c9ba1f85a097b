"""The closed loop."""

from collections.abc import Collection
from copy import deepcopy

from mse.contracts.parts import Context
from mse.contracts.world import World
from mse.procedure import Procedure
from mse.record import Record
from mse.streams import Streams


def run_loop(
    world: World, procedure: Procedure, years: range, streams: Streams, wanted: Collection[str] = ()
) -> Record:
    """Manage one replicate of the truth with one procedure, year by year.

    `wanted` names any variables that are recorded only on request.
    """
    procedure = deepcopy(procedure)  # What a part remembers stays within this replicate.
    seed = int(streams.generator("procedure").integers(2**63))
    context = Context.at_first(world.observe(), seed=seed)
    record = Record(procedure, world, wanted)

    for year in years:
        decision = procedure.decide(world.observe(), context, world.truth)
        record.add_decision(year, decision)
        record.add_outcome(world.advance(decision.tac))
        context = decision.next_context(context)
    return record

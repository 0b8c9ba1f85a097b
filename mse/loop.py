"""The closed loop."""

from copy import deepcopy

from mse.contracts.parts import Context
from mse.contracts.world import World
from mse.procedure import Decision, Procedure
from mse.record import Record
from mse.streams import Streams


def run_loop(world: World, procedure: Procedure, years: range, streams: Streams) -> Record:
    """Manage one replicate of the truth with one procedure, year by year."""
    procedure = deepcopy(procedure)  # What a part remembers stays within this replicate.
    seed = int(streams.generator("procedure").integers(2**63))
    record = Record()
    tac, previous = float(world.observe().total_catch[-1]), None

    for year in years:
        if (year - years.start) % procedure.interval == 0:
            context = Context(year=year, last_tac=tac, previous=previous, seed=seed)
            decision = procedure.decide(world.observe(), context, world.truth)
            tac, previous = decision.tac, decision.estimate or previous
        else:
            decision = Decision(tac)
        outcome = world.advance(tac)
        record.add(year, decision, outcome)
    return record

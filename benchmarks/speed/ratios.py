"""The matched work, on each side in turn."""

from typing import NamedTuple

from benchmarks.speed import peer
from benchmarks.speed.timing import share_converged, spread, table, time_loop, warm
from benchmarks.speed.work import POSTERIOR, matched


class Contest(NamedTuple):
    name: str
    procedure: str
    changes: dict
    replicates: int
    rival: str
    target: int | None


CONTESTS = [
    Contest("Catch-at-age, Pope", "catch_at_age", {}, 48, "SCA_Pope", 50),
    Contest(
        "Catch-at-age, Baranov", "catch_at_age", {"catch_equation": "baranov"}, 48, "SCA", None
    ),
    Contest("Catch-at-age posterior", "catch_at_age", {"posterior": POSTERIOR}, 2, "SCA", 1),
    Contest("State-space production", "production", {}, 96, "SP_SS", 100),
    Contest("Production, a yearly step", "production", {}, 96, "SP_SS_yearly", None),
    Contest(
        "Production, continuous", "production", {"catch_equation": "prager"}, 96, "SP_SS", None
    ),
    Contest("A rule on the index", "index", {}, 960, "index", 100),
]
# openMSE's truth works on all replicates at once, so a cheap procedure needs many to do well.
_PEERS_REPLICATES = {"SCA_Pope": 6, "SCA": 2, "SP_SS": 6, "SP_SS_yearly": 6, "index": 96}


def report(repeats, size):
    """Ours is timed right after its rival, so that both meet the machine in the same state."""
    experiments = [warm(matched(each.procedure, **each.changes)) for each in CONTESTS]
    ours, theirs = {each.name: [] for each in CONTESTS}, {each: [] for each in _PEERS_REPLICATES}
    for repeat in range(repeats):
        for rival, replicates in _PEERS_REPLICATES.items():
            if peer.versions():
                theirs[rival].append(peer.time_peer(rival, max(round(size * replicates), 2)))
            for each, experiment in zip(CONTESTS, experiments, strict=True):
                if each.rival == rival:
                    count = max(round(size * each.replicates), 1)
                    numbers = range(repeat * count, (repeat + 1) * count)
                    ours[each.name].append(time_loop(experiment, numbers))

    row = table(
        "Milliseconds a replicate-year, and how many times as fast",
        "Work", "Ours", "Converged", "Against", "Theirs",
        "Ratio", "Ratio without history", "Target",
    )  # fmt: skip
    for each in CONTESTS:
        mine, rivals = ours[each.name], [timing for timing, *_ in theirs[each.rival]]
        cells = ["not installed", "–", "–"]
        if rivals:
            pairs = list(zip(rivals, mine, strict=True))
            cells = [
                spread([timing.whole for timing in rivals], 1000),
                spread([a.whole / b.whole for a, b in pairs]),
                spread([a.projection / b.projection for a, b in pairs]),
            ]
        milliseconds = spread([timing.whole for timing in mine], 1000)
        row(each.name, milliseconds, share_converged(mine), each.rival, *cells, each.target or "–")

    if peer.versions():
        row = table(
            "openMSE's fits",
            "Model",
            "Parameters at first",
            "Pass its own test",
            "Gradient below 0.001",
        )
        for rival, runs in theirs.items():
            timing, definite, parameters = runs[0]  # Every repeat has the same seed.
            if timing.fits:
                row(rival, parameters, f"{definite} of {timing.fits}", share_converged([timing]))

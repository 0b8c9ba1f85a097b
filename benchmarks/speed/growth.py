"""How the cost of the matched work grows, up to ten times its size."""

from benchmarks.speed.timing import figure, share_converged, table, time_loop, warm
from benchmarks.speed.work import matched

_REPLICATES = 48


def report(repeats, size):
    """The least of the repeats, since it is the differences between rows that matter here."""
    row = table(
        "Milliseconds a replicate-year, at other sizes",
        "Years, past and projected", "Ages", "Replicates",
        "Catch-at-age", "Production", "A rule on the index", "Converged",
    )  # fmt: skip
    usual = max(round(size * _REPLICATES), 1)
    few = max(usual // 12, 1)
    sizes = [
        (50, 30, 20, usual),
        *((50 * times, 30 * times, 20, max(few * 3 // times, 1)) for times in (3, 10)),
        *((50, 30, 20 * times, few) for times in (3, 10)),
        *((50, 30, 20, usual * times) for times in (3, 10)),
    ]
    for history, years, ages, replicates in sizes:
        timings = []
        for procedure in ("catch_at_age", "production", "index"):
            experiment = warm(matched(procedure, history=history, years=years, ages=ages))
            runs = [time_loop(experiment, range(replicates)) for _ in range(repeats)]
            timings.append(min(runs, key=lambda each: each.whole))
        costs = (figure(1000 * each.whole) for each in timings)
        row(f"{history} and {years}", ages, replicates, *costs, share_converged(timings))

"""What the truth costs: a replicate's set-up, and a year of observing and advancing."""

import statistics
import time

from experiments import load_stock
from mse import Streams
from operating_models import OperatingModel
from operating_models.replicate import Replicate

REPLICATES, YEARS, REPEATS = 200, 30, 5


def microseconds(model: OperatingModel, ages: bool) -> tuple[float, float, float]:
    """For each replicate, each procedure's start, and each year."""
    began = time.process_time()
    replicates = [Replicate(model, Streams(1, number), YEARS) for number in range(REPLICATES)]
    tacs = [each.start(ages=False).truth().msy / 2 for each in replicates]
    drawn = time.process_time()
    worlds = [each.start(ages=ages) for each in replicates]
    started = time.process_time()
    for world, tac in zip(worlds, tacs, strict=True):
        for _ in range(YEARS):
            world.observe()
            world.advance(tac)
    spans = drawn - began, started - drawn, (time.process_time() - started) / YEARS
    return tuple(1e6 * span / REPLICATES for span in spans)


def main() -> None:
    hake = load_stock("hake")
    changes = {name: {"sd": 0.1} for name in ("natural_mortality", "growth", "selectivity")}
    cases = {
        "hake, indices alone": (OperatingModel(stock=hake), False),
        "hake, with age samples": (OperatingModel(stock=hake), True),
        "hake, indices alone, all rates drifting": (
            OperatingModel(stock=hake, changes=changes),
            False,
        ),
    }
    print(f"Median µs of CPU time over {REPEATS} runs of {REPLICATES} replicates × {YEARS} years")
    print(f"{'':42}{'replicate':>10}{'start':>10}{'year':>10}")
    for name, (model, ages) in cases.items():
        microseconds(model, ages)
        runs = [microseconds(model, ages) for _ in range(REPEATS)]
        print(
            f"{name:42}", *(f"{statistics.median(each):9.0f}" for each in zip(*runs, strict=True))
        )


if __name__ == "__main__":
    main()

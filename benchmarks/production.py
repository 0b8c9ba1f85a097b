"""The published production posteriors, and state-space production in the loop."""

import time

from estimators import Production
from experiments import load_stock
from harvest_rules import DfoZones
from mse import FitStatus, Procedure, Streams
from mse.loop import run_loop
from operating_models import OperatingModel
from operating_models.replicate import Replicate

STOCKS = ("lingcod-3c", "lingcod-3d", "lingcod-5ab", "lingcod-5cde", "redfish")
EFFECTIVE, SECONDS = 1000, 20
REPLICATES, YEARS = 20, 30


def posteriors() -> None:
    """From the stock file to draws that pass every check, with a thread for each core."""
    load_stock(STOCKS[0]).fit.posterior(draws=100, most_effort=1)
    print(f"stock          wall s  CPU s  ESS K  ESS r  (target: {EFFECTIVE:,} in {SECONDS} s)")
    for name in STOCKS:
        wall, cpu = time.perf_counter(), time.process_time()
        posterior = load_stock(name).sampled(effective_draws=EFFECTIVE).posterior
        ess = posterior.mixing["bulk_ess"]
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        met = posterior.converged and min(ess["K"], ess["r"]) >= EFFECTIVE and wall <= SECONDS
        row = f"{name:14} {wall:6.1f} {cpu:6.1f} {ess['K']:6.0f} {ess['r']:6.0f}"
        print(row, " met" if met else " MISSED", *posterior.problems, flush=True)


def loop() -> None:
    """The whole of a replicate-year: sampling, a refit, the rule and the truth."""
    stated = {"kind": "production", "r": 0.3, "K": 1000, "depletion": 0.4, "process_sd": 0.1}
    truths = {
        "production": OperatingModel(
            stock=load_stock({"stated": stated | {"years": [1971, 2020]}}),
            indices={"survey": {"sd": 0.2, "start": 1971, "interval": 1}},
        ),
        "hake": OperatingModel(stock=load_stock("hake")),
    }
    procedure = Procedure(estimator=Production(), rule=DfoZones())
    print("\ntruth       CPU ms a replicate-year  converged")
    for name, model in truths.items():
        spent, statuses = 0.0, []
        for number in range(REPLICATES + 1):
            streams = Streams(1, number)
            replicate = Replicate(model, streams, YEARS)
            start = time.process_time()
            record = run_loop(replicate.start(ages=False), procedure, replicate.years, streams)
            if number:  # The first loads the kernels.
                spent += time.process_time() - start
                statuses += list(record.columns()["fit_status"])
        converged = statuses.count(FitStatus.CONVERGED) / len(statuses)
        print(f"{name:11} {1000 * spent / len(statuses):23.2f} {converged:10.1%}")


if __name__ == "__main__":
    posteriors()
    loop()

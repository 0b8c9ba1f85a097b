"""The published production posteriors."""

import time

from experiments import load_stock

STOCKS = ("lingcod-3c", "lingcod-3d", "lingcod-5ab", "lingcod-5cde", "redfish")
EFFECTIVE, SECONDS = 1000, 20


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


if __name__ == "__main__":
    posteriors()

"""The speed of the closed loop, beside openMSE's where R has MSEtool and SAMtool.

In full it takes about half an hour, and needs a machine with nothing else to do.
"""

import argparse
import os
from contextlib import contextmanager, nullcontext

import psutil

# Before NumPy loads, and for R too.
os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

from benchmarks.speed import accuracy, commands, growth, peer, ratios

PARTS = {
    "ratios": ratios.report,
    "accuracy": accuracy.point_estimates,
    "posteriors": accuracy.posteriors,
    "growth": growth.report,
    "memory": commands.memory,
    "start-up": commands.start_up,
}


@contextmanager
def one_core():
    """For this process and those that it starts. macOS cannot, but all of them use one thread."""
    affinity = getattr(psutil.Process(), "cpu_affinity", lambda *_: [None])
    cores = affinity()
    affinity(cores[-1:])
    try:
        yield
    finally:
        affinity(cores)


parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
parser.add_argument(
    "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default"
)
parser.add_argument("--repeats", type=int, default=3, help="of each timing; 3 by default")
parser.add_argument("--size", type=float, default=1.0, help="multiplies the numbers of replicates")
asked = parser.parse_args()
if unknown := set(asked.parts) - set(PARTS):
    parser.error(f"there is no part {unknown.pop()!r}; choose among {', '.join(PARTS)}")
if asked.repeats < 1 or not 0 < asked.size <= 100:
    parser.error("give --repeats of 1 or more, and a --size above 0 and up to 100")

if peer.versions():
    print(f"Beside {peer.versions()}.")
else:
    print("openMSE is not installed, so there are no ratios. R needs MSEtool and SAMtool for them.")
print("A figure with brackets is the median of the repeats, and their range.")
for name in asked.parts or PARTS:
    with nullcontext() if name in ("memory", "start-up") else one_core():
        PARTS[name](asked.repeats, asked.size)

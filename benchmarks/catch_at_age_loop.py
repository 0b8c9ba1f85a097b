"""`catch_at_age` with no other setting in the episodic loop: its convergence and its CPU time.

Usage: catch_at_age_loop.py [REPLICATES] [STOCK ...]
"""

import sys
import time

import numpy as np

from estimators import CatchAtAge
from experiments import load_stock
from harvest_rules import FortyTen
from mse import Procedure, Streams
from mse.loop import run_loop
from operating_models import Episodic, OperatingModel
from operating_models.replicate import Replicate

YEARS = 30
REPLICATES = int(sys.argv[1]) if len(sys.argv) > 1 else 100
FITS = []


class Counted:
    """A fit that raises is never recorded, and so counts as a failure."""

    def estimate(self, observations, context):
        estimate = CatchAtAge().estimate(observations, context)
        FITS.append((estimate.converged, bool(estimate.on_bound), estimate.memory.evaluations))
        return estimate


print("stock         fits  converged  on a bound  median gradients  ms a replicate-year")
for name in sys.argv[2:] or ("hake",):
    model = OperatingModel(
        stock=load_stock(name), recruitment=Episodic(frequency=0.1, size=8, sigma=0.6)
    )
    procedure = Procedure(estimator=Counted(), rule=FortyTen(target="spr40"))
    for numbers in ([REPLICATES], range(REPLICATES)):  # The first pass compiles.
        FITS.clear()
        start = time.process_time()
        for number in numbers:
            streams = Streams(1, number)
            replicate = Replicate(model, streams, YEARS)
            run_loop(replicate.start(), procedure, replicate.years, streams)
    fits, (converged, bounded, gradients) = REPLICATES * YEARS, np.array(FITS).T
    milliseconds = 1000 * (time.process_time() - start) / fits
    print(
        f"{name:12} {fits:5} {converged.sum():10} {bounded.sum():11} "
        f"{np.median(gradients):17.0f} {milliseconds:20.2f}",
        flush=True,
    )

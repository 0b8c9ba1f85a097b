"""The CPU time of a posterior in each year of the episodic hake loop, compilation aside."""

import sys
import time

import numpy as np

from estimators import KINDS
from experiments import load_stock
from harvest_rules import FortyTen
from mse import Procedure, Streams
from mse.loop import run_loop
from operating_models import Episodic, OperatingModel
from operating_models.replicate import Replicate

POSTERIOR = {"draws": 200, "chains": 2, "most_effort": 4}
REPLICATES, YEARS = 1, 5


class Timed:
    def __init__(self, estimator):
        self.estimator = estimator

    def estimate(self, observations, context):
        start = time.process_time()
        estimate = self.estimator.estimate(observations, context)
        FITS.append((context.previous is not None, time.process_time() - start, estimate.converged))
        return estimate


FITS = []
hake = load_stock("hake")
model = OperatingModel(stock=hake, recruitment=Episodic(frequency=0.1, size=8, sigma=0.6))
print("estimator      start  fits  median s  longest s  converged")
for kind in sys.argv[1:] or ("catch_at_age", "production"):
    estimator = hake.inform(KINDS[kind](posterior=POSTERIOR))
    estimator.fit(hake.observations).posterior(draws=20, chains=1, warm_up=50, most_effort=1)
    FITS.clear()
    for number in range(REPLICATES):
        streams = Streams(1, number)
        replicate = Replicate(model, streams, YEARS)
        procedure = Procedure(estimator=Timed(estimator), rule=FortyTen(target="fmsy"))
        run_loop(replicate.start(), procedure, replicate.years, streams)
    for warm, start in enumerate(("cold", "warm")):
        _, seconds, converged = (
            np.array([each for each in FITS if each[0] == warm]).reshape(-1, 3).T
        )
        if len(seconds):
            times = f"{np.median(seconds):8.2f}  {seconds.max():9.2f}"
            print(f"{kind:14} {start:5} {len(seconds):5}  {times}  {converged.sum():9.0f}")

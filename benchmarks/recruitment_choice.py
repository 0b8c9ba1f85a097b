"""How often AIC picks each recruitment process from sixty years of known deviations."""

import time
from collections import Counter

import numpy as np

from mse import History, Streams
from operating_models import Episodic, Lognormal, fit_recruitment

SERIES, YEARS = 100, range(1961, 2021)
TRUTHS = (
    Lognormal(sd=0.9),
    Episodic(frequency=0.1, size=8, sd=0.6),
    Episodic(spacing=(10, 25), size=10, sd=0.5),
)


def main() -> None:
    """Print the winners for each truth, and how often the lognormal is well behind."""
    one = np.ones(1)
    history = History(
        years=np.array([YEARS.start - 1]),
        spawning_biomass=one,
        recruitment=one,
        recruitment_deviation=np.zeros(1),
        catch=one,
        fishing_mortality=one,
        deviation_sd=0.9,
    )
    for truth in TRUTHS:
        start = time.process_time()
        results = [
            fit_recruitment(truth.deviations(YEARS, history, Streams(1, replicate)))
            for replicate in range(SERIES)
        ]
        behind = np.array([each.fits["lognormal"].aic - each.best.aic for each in results])
        print(f"{truth!r}, {(time.process_time() - start) / SERIES:.2f} CPU seconds a series")
        print(f"  best: {dict(Counter(each.best.name for each in results).most_common())}")
        for gap in (2, 6):
            print(f"  lognormal is over {gap} behind in {(behind > gap).sum()} of {SERIES}")


if __name__ == "__main__":
    main()

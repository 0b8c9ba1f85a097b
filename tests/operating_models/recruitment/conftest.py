import numpy as np
import pytest

from mse import History, Streams

FIRST = 2020


def _history(deviations=(0.0,) * 40, sd=0.6):
    ones = np.ones(len(deviations))
    return History(
        years=np.arange(FIRST - len(deviations), FIRST),
        spawning_biomass=ones,
        recruitment=ones,
        recruitment_deviation=np.array(deviations, dtype=float),
        catch=ones,
        fishing_mortality=ones,
        deviation_sd=sd,
    )


def _draw(process, years, past=(0.0,) * 40, replicate=0):
    streams = Streams(1, replicate)
    return process.deviations(range(FIRST, FIRST + years), _history(past), streams)


@pytest.fixture(scope="session")
def history():
    """Makes a history that ends in 2019 from its deviations."""
    return _history


@pytest.fixture(scope="session")
def draw():
    """One replicate of a process, from 2020."""
    return _draw


@pytest.fixture(scope="session")
def replicates():
    """Many replicates of a process, [replicate, year]."""

    def replicates(process, count, years, past=(0.0,) * 40):
        return np.array([_draw(process, years, past, each) for each in range(count)])

    return replicates


@pytest.fixture(scope="session")
def averages():
    """Asserts a mean to four standard errors, from batches so as to allow for autocorrelation.

    The error must also be under `within`, so that a noisy sample cannot pass for agreement.
    """

    def averages(values, expected, *, within):
        batches = [each.mean() for each in np.array_split(np.asarray(values, dtype=float), 50)]
        error = 4 * np.std(batches, ddof=1) / np.sqrt(len(batches))
        assert abs(np.mean(values) - expected) <= error + 1e-12
        assert error < within

    return averages

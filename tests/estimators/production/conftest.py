import numpy as np
import pytest

from mse import Index, Observations


def _observed(catch, first_year=1980, **series):
    """Each series is (rows, values) or (rows, values, cv)."""
    indices = {
        name: Index(
            years=first_year + np.array(rows),
            values=np.array(values, dtype=float),
            cv=np.full(len(rows), cv[0] if cv else np.nan),
        )
        for name, (rows, values, *cv) in series.items()
    }
    catch = np.array(catch, dtype=float)
    years = first_year + np.arange(len(catch))
    return Observations(years=years, catch=catch[:, None], indices=indices)


def _schaefer(harvest, r=0.4, capacity=1000.0, process_sd=0.0, generator=None):
    """The biomass and the catch under yearly harvest rates, by the textbook's equation."""
    biomass = [capacity]
    for rate in harvest:
        b = biomass[-1]
        error = generator.normal(-(process_sd**2) / 2, process_sd) if process_sd else 0.0
        biomass.append((b + r * b * (1 - b / capacity) - rate * b) * np.exp(error))
    return np.array(biomass), np.array(biomass[:-1]) * harvest


@pytest.fixture(scope="session")
def observed():
    return _observed


@pytest.fixture(scope="session")
def schaefer():
    return _schaefer


@pytest.fixture(scope="session")
def two_way_trip():
    """Harvest rates that run a stock down and let it recover, after a year with no catch."""
    return np.concatenate([np.linspace(0, 0.42, 16), np.full(14, 0.08)])


@pytest.fixture(scope="session")
def two_series(two_way_trip):
    """A survey with CVs and gaps that overlaps a yearly CPUE."""
    generator = np.random.default_rng(1)
    biomass, catch = _schaefer(two_way_trip, process_sd=0.08, generator=generator)
    cpue, survey = np.arange(0, 24), np.arange(9, 30, 2)
    noise = generator.lognormal(0, 0.15, (2, 30))
    return _observed(
        catch,
        cpue=(cpue, 0.01 * biomass[cpue] * noise[0, cpue]),
        survey=(survey, 2 * biomass[survey] * noise[1, survey], np.linspace(0.1, 0.2, 11)),
    )

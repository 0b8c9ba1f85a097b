from dataclasses import replace

import numpy as np
import pytest

from mse import Index, Streams
from mse.contracts.fitted_stock import IndexProcess
from tests.numpy_model import ogive, random_stock
from tests.operating_models.stocks import (
    FIRST,
    START,
    STEADY,
    Fixed,
    fished,
    replicate_of,
    with_a_past,
)

PLAIN = random_stock(1)
GEAR = ogive(PLAIN.ages + 0 * PLAIN.m, PLAIN.ages[2], 0.8)
TAC = 0.03 * PLAIN.b0


def seen(years, selectivity=GEAR, timing=0.4):
    """The biomass before a survey in each year, under a steady catch and no luck."""
    numbers, _, f = PLAIN.project([TAC] * years, [0] * years)
    left = np.exp(-timing * (PLAIN.m + f[:, None, None] * PLAIN.selectivity))
    return (numbers[:-1] * left * selectivity * PLAIN.weight).sum(axis=(1, 2))


def surveyed(years=(2005, 2007, 2009, 2011), residual=0.0):
    fixed, years = with_a_past(PLAIN), np.array(years)
    values = 0.5 * seen(12)[years - FIRST] * np.exp(residual)
    index = Index(years=years, values=values, cv=np.linspace(0.1, 0.25, len(years)))
    process = IndexProcess(catchability=0.5, sd=0.3, selectivity=GEAR, timing=0.4)
    return Fixed(
        replace(fixed.observations, indices={"trawl": index}),
        replace(fixed.stock, indices={"trawl": process}),
    )


def index_after(years, /, stock=None, name="trawl", number=0, history="observed", **plan):
    replicate = replicate_of(
        stock or surveyed(),
        years,
        number,
        recruitment=STEADY,
        indices={name: plan},
        history=history,
    )
    return fished(replicate, TAC)[0].observe().indices[name]


def test_without_error_an_index_is_q_times_the_biomass_that_it_sees():
    index = index_after(8, sd=0, interval=1)
    assert index.values == pytest.approx(0.5 * seen(20)[index.years - FIRST])


@pytest.mark.parametrize(
    ("real", "plan", "future"),
    [
        ((2007, 2009, 2011), {}, [2013, 2015, 2017, 2019]),
        ((2004, 2007, 2010), {}, [2013, 2016, 2019]),
        ((2003, 2005), {}, []),
        ((2011,), {}, []),
        ((2008, 2009), {}, range(2012, 2020)),
        ((2003, 2005), {"interval": 4}, [2013, 2017]),
        ((2009, 2011), {"interval": 0}, []),
        ((2009, 2011), {"start": 2016}, [2016, 2018]),
        ((2009, 2011), {"start": 2012, "interval": 5}, [2012, 2017]),
        ((2003, 2005), {"in_years": [2008, 2014, 2015, 2050]}, [2008, 2014, 2015]),
    ],
)
def test_calendars(real, plan, future):
    assert index_after(8, surveyed(real), **plan).years.tolist() == [*real, *future]


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_an_observation_arrives_the_next_year_and_its_lag_later(lag):
    world = replicate_of(surveyed(), 8, indices={"trawl": {"interval": 1, "lag": lag}}).start()
    for year in range(START, START + 8):
        assert world.observe().indices["trawl"].years[-1] == max(year - 1 - lag, 2011)
        world.advance(TAC)


def test_a_new_survey_appears_with_its_first_report():
    plan = {"start": START + 1, "sd": 0.2, "lag": 1}
    world, present = replicate_of(surveyed(), 5, indices={"new": plan}).start(), []
    for _ in range(5):
        present.append("new" in world.observe().indices)
        world.advance(TAC)
    assert present == [False, False, False, True, True]
    assert world.observe().indices["new"].cv == pytest.approx(np.sqrt(np.exp(0.04) - 1))


@pytest.mark.parametrize(
    ("selectivity", "expected"),
    [
        (None, 1),
        ("fishery", PLAIN.selectivity),
        ("mature", PLAIN.maturity / PLAIN.maturity.max()),
        ({"age_50": 4, "scale": 1}, ogive(PLAIN.ages, 4, 1)),
        (list(GEAR[0]), GEAR),
    ],
)
def test_a_new_survey_sees_what_it_says_in_the_past_and_the_future(selectivity, expected):
    index = index_after(
        4, name="new", start=FIRST, sd=0, selectivity=selectivity, timing=0.7, catchability=3
    )
    assert index.values == pytest.approx(3 * seen(16, expected, 0.7))


def test_cpue_is_the_catch_over_the_fishing_mortality():
    index = index_after(4, name="cpue", start=FIRST, sd=0, selectivity="fishery")
    assert index.values == pytest.approx(TAC / PLAIN.project([TAC] * 16, [0] * 16)[2])


@pytest.mark.parametrize(("plan", "sd"), [({}, 0.3), ({"sd": 0.1}, 0.1)])
def test_errors_have_a_median_of_one_and_the_sd_of_the_fit_unless_stated(plan, sd):
    exact, noisy = index_after(4000, interval=1, sd=0), index_after(4000, interval=1, **plan)
    errors = np.log(noisy.values / exact.values)[4:]
    assert errors.mean() == pytest.approx(0, abs=4 * sd / 4000**0.5)
    assert errors.std() == pytest.approx(sd, rel=0.05)
    assert (noisy.cv[3:] == 0.25).all()


@pytest.mark.parametrize("interval", [1, 2])
def test_autocorrelation_decays_over_the_years_between_surveys(interval):
    exact = index_after(5000, interval=interval, sd=0)
    noisy = index_after(5000, interval=interval, autocorrelation=0.7)
    errors = np.log(noisy.values / exact.values)[4:]
    assert np.corrcoef(errors[1:], errors[:-1])[0, 1] == pytest.approx(0.7**interval, abs=0.06)
    assert errors.std() == pytest.approx(0.3, rel=0.08)


def test_autocorrelation_carries_on_from_the_last_real_residual():
    index = index_after(4, surveyed(residual=0.4), sd=0, autocorrelation=0.5)
    errors = np.log(index.values / 0.5 / seen(16)[index.years - FIRST])
    assert errors[3:] == pytest.approx([0.4, 0.1, 0.025])


def test_creep_and_hyperstability_start_from_the_end_of_the_history():
    index = index_after(5, sd=0, interval=1, creep=0.03, power=0.5)
    biomass = seen(17)[11:]
    expected = 0.5 * biomass[0] * (biomass / biomass[0]) ** 0.5 * 1.03 ** np.arange(6)
    assert index.values[3:] == pytest.approx(expected)


def test_a_step_in_catchability():
    index = index_after(4, sd=0, interval=1, change={"factor": 2, "start": START + 2})
    assert index.values[3:] / seen(16)[11:] == pytest.approx([0.5, 0.5, 0.5, 1, 1])


def test_other_gear_and_timing_make_no_jump_in_an_existing_index():
    index = index_after(3, sd=0, interval=1, selectivity="fishery", timing=0.9)
    biomass = seen(15, PLAIN.selectivity, 0.9)[11:]
    assert index.values[3:] == pytest.approx(index.values[3] * biomass / biomass[0])


def test_a_simulated_history_keeps_the_calendar_and_stated_errors_but_not_the_values():
    real = surveyed(residual=1.0)
    exact = index_after(1, real, history="simulated", sd=0)
    one, other = (index_after(1, real, number=n, history="simulated") for n in range(2))
    assert exact.values == pytest.approx(real.observations.indices["trawl"].values / np.e)
    assert exact.cv.tolist() == real.observations.indices["trawl"].cv.tolist()
    assert (one.values != other.values).all()


def test_simulated_hake_surveys_have_the_catchability_of_the_real_ones(hake):
    # TINSS's q is the geometric mean of index over biomass, so exact values have the same one.
    exact = {name: {"sd": 0} for name in hake.observations.indices}
    simulated = replicate_of(hake, 1, history="simulated", indices=exact).start().observe()
    for name, real in hake.observations.indices.items():
        assert np.log(simulated.indices[name].values / real.values).mean() == pytest.approx(0)

    name, last = max(hake.observations.indices.items(), key=lambda item: item[1].years[-1])
    replicate = replicate_of(hake, 1, indices={name: {"sd": 0, "interval": 1}})
    process = hake.draw(Streams(3, 0).generator("stock")).indices[name]
    forecast = replicate.start().truth().forecast
    biomass = (forecast.numbers * forecast.weight * process.selectivity[0]).sum()
    following = fished(replicate, 0.0)[0].observe().indices[name].values[len(last.years)]
    assert following == pytest.approx(process.catchability * biomass)

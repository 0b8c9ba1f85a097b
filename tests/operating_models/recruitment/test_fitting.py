import itertools
import math
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import operating_models as om
from experiments import load_deviations, load_stock
from mse import InputError
from operating_models import fit_recruitment

# Each with how far a setting may be from the truth on 3,000 years: about four standard errors.
KNOWN = {
    "lognormal": (om.Lognormal(sd=0.9), {"sd": 0.05}),
    "autocorrelated": (
        om.Lognormal(sd=0.7, autocorrelation=0.6),
        {"sd": 0.055, "autocorrelation": 0.06},
    ),
    "heavy_tailed": (
        om.HeavyTailed(scale=0.5, degrees_of_freedom=3),
        {"scale": 0.045, "degrees_of_freedom": 0.8},
    ),
    "skewed": (
        om.Skewed(sd_below=1.2, sd_above=0.4),
        {"sd_below": 0.1, "sd_above": 0.08},
    ),
    "episodic": (
        om.Episodic(frequency=0.1, size=8, sd=0.6),
        {"frequency": 0.03, "size": 1.5, "sd": 0.04},
    ),
    "episodic_varied": (
        om.Episodic(frequency=0.2, size=20, sd=0.4, size_sd=0.7),
        {"frequency": 0.03, "size": 3.2, "sd": 0.025, "size_sd": 0.13},
    ),
    "episodic_spaced": (
        om.Episodic(spacing=(10, 25), size=10, sd=0.5),
        {"spacing": 0, "size": 1.6, "sd": 0.03},
    ),
    "failures": (
        om.Failures(frequency=0.2, size=0.05, sd=0.6),
        {"frequency": 0.03, "size": 0.006, "sd": 0.035},
    ),
    "regimes": (
        om.Regimes(levels=(1, 4), durations=(15, 8), sd=0.5),
        {"levels": 0.35, "durations": 5.5, "sd": 0.03},
    ),
}
SHORT = np.random.default_rng(1).normal(0, 0.4, 16) + 2 * np.isin(np.arange(16), [1, 5, 8, 13])


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.slow
def test_a_long_series_gives_back_its_process_and_its_parameters(name, draw):
    truth, tolerances = KNOWN[name]
    rivals = [each for each in KNOWN if each != "episodic_spaced" or each == name]
    fits = fit_recruitment(draw(truth, 3000), among=rivals)
    fit = fits.fits[name]
    for setting, tolerance in tolerances.items():
        expected = pytest.approx(getattr(truth, setting), abs=tolerance)
        assert getattr(fit.process, setting) == expected, setting
    # A process that holds the true one as a special case wins by chance, but never by much.
    assert fit.aic - fits.best.aic < 8
    assert fit.aic < fits.fits["lognormal"].aic - 50 or name == "lognormal"
    assert not fit.on_bound


def test_the_lognormal_fit_is_the_closed_form():
    fit = fit_recruitment(SHORT, among="lognormal").best
    assert fit.process.sd == pytest.approx(SHORT.std(), rel=1e-6)
    assert fit.aic == pytest.approx(16 * (math.log(2 * math.pi * SHORT.var()) + 1) + 2 * 2)


def plain_likelihood(name, process, x):
    """By scipy's densities, and for the hidden chains by summing over every path."""
    p, norm = process, stats.norm
    if name == "autocorrelated":
        lags = np.abs(np.subtract.outer(range(16), range(16)))
        return stats.multivariate_normal(cov=p.sd**2 * p.autocorrelation**lags).pdf(x)
    if name == "heavy_tailed":
        t = stats.t(p.degrees_of_freedom, scale=p.scale)
        return np.prod(t.pdf(x) / np.ptp(t.cdf(np.log([p.limit, 1 / p.limit]))))
    if name == "skewed":
        sd = np.where(x < 0, p.sd_below, p.sd_above)
        return np.prod(norm.pdf(x, 0, sd) * 2 * sd / (p.sd_below + p.sd_above))
    size, spread = p.levels[1] if name == "regimes" else p.size, getattr(p, "size_sd", 0)
    low = norm.pdf(x, 0, p.sd)
    high = norm.pdf(x, math.log(size) - spread**2 / 2, math.hypot(p.sd, spread))
    if name == "episodic_spaced":
        waits = range(p.spacing[0], p.spacing[1] + 1)

        def after(year):
            if year >= 16:
                return 1
            return high[year] / low[year] * np.mean([after(year + wait) for wait in waits])

        first = [np.mean(np.array(waits) > year) / np.mean(waits) for year in range(waits[-1])]
        return low.prod() * sum(chance * after(year) for year, chance in enumerate(first))
    if name == "regimes":
        paths, durations = PATHS, np.array(p.durations)
        leave = 1 / durations[paths[:, :-1]]
        moves = np.where(np.diff(paths) != 0, leave, 1 - leave).prod(axis=1)
        first = durations[paths[:, 0]] / durations.sum()
        return (first * moves * np.where(paths, high, low).prod(axis=1)).sum()
    return np.prod((1 - p.frequency) * low + p.frequency * high)


PATHS = np.array(list(itertools.product((0, 1), repeat=16)))


@pytest.mark.parametrize(
    ("name", "parameters"), list(zip(list(KNOWN)[1:], [3, 3, 3, 4, 5, 3, 4, 5], strict=True))
)
@pytest.mark.slow
def test_each_aic_is_that_of_a_plain_likelihood_of_the_fitted_process(name, parameters):
    fit = fit_recruitment(SHORT, among=name).best

    def at(level):
        return -math.log(plain_likelihood(name, fit.process, SHORT - level) + 1e-300)

    near = min(np.linspace(-1.5, 3, 19), key=at)
    best = optimize.minimize_scalar(at, bounds=(near - 0.3, near + 0.3), options={"xatol": 1e-7})
    processes = [fit.process]
    if name == "episodic_spaced":
        spacings = itertools.combinations_with_replacement(range(1, 9), 2)
        processes = [fit.process.model_copy(update={"spacing": s}) for s in spacings if sum(s) >= 4]
    likelihood = np.mean([plain_likelihood(name, each, SHORT - best.x) for each in processes])
    assert fit.aic == pytest.approx(2 * parameters - 2 * math.log(likelihood), abs=1e-4)


def test_a_gap_in_an_autocorrelated_series_is_bridged():
    x = np.sin(np.arange(1.0, 31) / 2)
    x[[4, 5, 17]] = math.nan
    fit, seen = fit_recruitment(x, among="autocorrelated").best, np.flatnonzero(~np.isnan(x))
    cov = fit.process.sd**2 * fit.process.autocorrelation ** np.abs(seen[:, None] - seen)
    weights = np.linalg.solve(cov, np.ones(27))
    level = weights @ x[seen] / weights.sum()
    expected = stats.multivariate_normal(cov=cov).logpdf(x[seen] - level)
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-5)


def test_the_level_of_the_deviations_is_reported_and_changes_no_fit():
    low, high = (fit_recruitment(SHORT + shift) for shift in (0, 3))
    assert high.mean_factor == pytest.approx(np.exp(SHORT + 3).mean())
    assert high.weights == pytest.approx(low.weights, abs=1e-4)
    assert sum(low.weights.values()) == pytest.approx(1)


def test_years_that_are_left_out_or_were_not_estimated_count_for_nothing():
    alone = fit_recruitment(SHORT, among="episodic").best
    for ends, years in (([0, 0], None), ([7, -7], (1952, 1967))):
        series = om.DeviationSeries(values=[*ends, *SHORT, *ends], first_year=1950)
        fits = fit_recruitment(series, years=years, among="episodic")
        assert (fits.years, fits.best) == (range(1952, 1968), alone)


@settings(max_examples=10, phases=[Phase.generate])
@given(st.lists(st.sampled_from([math.nan, -4, 0.5]) | st.floats(-6, 6), min_size=2, max_size=30))
@pytest.mark.slow
def test_any_series_gives_blocks_that_read_back(draw, values):
    fits = fit_recruitment([-1.0, *values, *SHORT[:14]])
    for fit in fits.fits.values():
        table = tomllib.loads(fit.toml)["recruitment"]
        process = om.RECRUITMENT_KINDS[table.pop("kind")](**table)
        for setting, value in fit.process.model_dump(exclude_none=True).items():
            assert getattr(process, setting) == pytest.approx(value, rel=1e-3)
        assert np.isfinite([fit.aic, *draw(process, 20)]).all()


@pytest.fixture
def stock(history):
    """Its draws have a signal of SD 0.6 in common, and each an error of SD 0.8."""
    signal = stats.zscore(np.sin(np.arange(200.0))) * 0.6

    def draw(generator):
        return SimpleNamespace(history=history(signal + generator.normal(0, 0.8, 200)))

    return SimpleNamespace(observations=None, draw=draw)


def test_a_stocks_draws_keep_the_variance_that_their_medians_lose(stock):
    draws, medians = (fit_recruitment(stock, among="lognormal", median=m) for m in (False, True))
    assert draws.best.process.sd == pytest.approx(1.0, abs=0.025)
    assert medians.best.process.sd == pytest.approx(0.6, abs=0.04)
    # The draws are not more data: the likelihood is that of 200 years.
    expected = -100 * (math.log(2 * math.pi * draws.best.process.sd**2) + 1)
    assert draws.best.log_likelihood == pytest.approx(expected)


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (SHORT[:14], {}, "has 14 deviations"),
        ([0.3] * 20, {}, "do not vary"),
        (SHORT / 1000, {}, "an SD from"),
        (SHORT * 1000, {}, "not a log deviation"),
        (SHORT, {"years": (1950, 2000)}, "are for 1 to 16"),
        (SHORT, {"among": "episodc"}, "Did you mean 'episodic'"),
    ],
)
def test_what_cannot_be_fitted_is_refused(series, options, message):
    with pytest.raises(InputError, match=message):
        fit_recruitment(series, **options)


def test_hake_is_best_fitted_by_negative_autocorrelation(external):
    path = external / "hake-recruitment" / "deviations.csv"
    medians = np.genfromtxt(path, delimiter=",", names=True)["median"]
    fits = fit_recruitment(load_deviations(path))
    assert (fits.best.name, fits.years) == ("autocorrelated", range(1966, 2023))
    moment = np.corrcoef(medians[1:], medians[:-1])[0, 1]
    assert fits.best.process.autocorrelation == pytest.approx(moment, abs=0.02)


def test_yellowmouths_waits_are_those_between_its_published_year_classes(external):
    stock = load_stock(external / "yellowmouth-2021" / "run75").conditioned("mode")
    best = fit_recruitment(stock, years=(1950, 2012), among=["lognormal", "episodic_spaced"]).best
    waits = np.diff([1952, 1961, 1982, 2006])
    assert (best.name, best.process.spacing) == ("episodic_spaced", (waits.min(), waits.max()))

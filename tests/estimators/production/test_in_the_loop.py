import numpy as np
import pytest

from estimators import Lrgs, Perfect, Production
from experiments import Stock, load_stock
from harvest_rules import ConstantCatch, DfoZones, FortyTen
from mse import Context, FitStatus, InputError, Procedure, Streams
from mse.loop import run_loop
from operating_models import OperatingModel
from operating_models.replicate import Replicate

SURVEY = {"survey": {"sd": 0.2, "start": 1981, "interval": 1}}


def stated(data=None, **values):
    table = {"kind": "production", "r": 0.4, "process_sd": 0} | values
    tables = {"data": data} if data else {}
    return load_stock({"stated": table | ({} if data else {"years": [1981, 2020]}), **tables})


def manage(model, procedure, replicate=0, years=20):
    streams = Streams(1, replicate)
    truth = Replicate(model, streams, years)
    world = truth.start()
    return run_loop(world, procedure, truth.years, streams).columns(), world


@pytest.fixture(scope="module")
def truths(hake):
    stock = stated(K=1000, depletion=0.35, process_sd=0.08, effort=[0, 1, 0.6])
    return {
        "hake": OperatingModel(stock=hake),
        "production": OperatingModel(stock=stock, indices=SURVEY),
    }


@pytest.mark.parametrize("rule", [FortyTen(), DfoZones()], ids=["forty_ten", "dfo_zones"])
@pytest.mark.parametrize("estimator", [Production(), Lrgs()], ids=["production", "lrgs"])
@pytest.mark.parametrize("truth", ["hake", "production"])
def test_default_estimators_keep_a_stock_and_its_fishery(truths, truth, estimator, rule):
    runs = [manage(truths[truth], Procedure(estimator=estimator, rule=rule), n) for n in range(8)]
    assert np.mean([np.equal(r["fit_status"], FitStatus.CONVERGED) for r, _ in runs]) > 0.95
    assert np.median([world.truth().b_over_bmsy for _, world in runs]) > 0.4
    assert np.median([np.mean(r["catch"]) / world.truth().msy for r, world in runs]) > 0.4


def test_a_warm_fit_gives_the_advice_of_a_cold_one(truths):
    class Compared:
        def estimate(self, observations, context):
            warm = Production().estimate(observations, context)
            cold = Production().estimate(observations, Context(year=context.year, last_tac=0))
            ratios.append(warm.catch_at(warm.fmsy) / cold.catch_at(cold.fmsy))
            return warm

    ratios = []
    manage(truths["production"], Procedure(estimator=Compared(), rule=DfoZones()))
    assert ratios == pytest.approx([1] * 20, rel=1e-3)


def test_fits_that_fail_are_counted_and_keep_the_last_tac(truths):
    record, _ = manage(truths["production"], Procedure(estimator=Production(K=5), rule=DfoZones()))
    assert set(record["fit_status"]) == {FitStatus.ESTIMATOR_ERROR}
    assert len(set(record["tac"])) == 1


@pytest.mark.parametrize("catch_equation", ["direct", "prager"])
def test_a_stated_stock_fished_at_fmsy_settles_at_half_of_k(catch_equation):
    model = OperatingModel(stock=stated(K=1000, depletion=0.45, catch_equation=catch_equation))
    record, _ = manage(model, Procedure(estimator=Perfect(), rule=DfoZones()), years=80)
    assert record["spawning_biomass"][0] == pytest.approx(450)
    assert (record["spawning_biomass"][-1], record["catch"][-1]) == pytest.approx((500, 100))


def test_a_catch_and_a_depletion_settle_k(schaefer, two_way_trip):
    biomass, catch = schaefer(two_way_trip)
    data = {"catch": [["year", "catch"], *zip(range(1980, 2010), catch.tolist(), strict=True)]}
    stock = stated(data, depletion=float(biomass[-1] / 1000)).draw(np.random.default_rng(0))
    assert stock.history.spawning_biomass == pytest.approx(biomass[:-1])
    with pytest.raises(InputError, match="cannot supply the catch of"):
        stated(data, K=300)


@pytest.mark.parametrize("catch_equation", ["direct", "prager"])
def test_a_tac_beyond_the_stock_is_cut_and_leaves_it_finite(catch_equation):
    model = OperatingModel(stock=stated(K=1000, depletion=0.5, catch_equation=catch_equation))
    record, _ = manage(model, Procedure(rule=ConstantCatch(catch=1e6)), years=400)
    assert 400 < record["catch"][0] < 600
    assert all(0 <= biomass < 501 for biomass in record["spawning_biomass"])


def test_process_error_carries_on_from_the_fit_with_its_sd_and_autocorrelation(two_series):
    estimator = Production(process_sd=0.1, future_autocorrelation=0.5)
    stock = Stock(name="s", observations=two_series, estimator=estimator, conditioning="mode")
    record, _ = manage(
        OperatingModel(stock=stock), Procedure(rule=ConstantCatch(catch=0)), years=4000
    )
    b, (r, k) = np.array(record["spawning_biomass"]), map(stock.fit.quantities.get, "rK")
    errors = np.log(b[1:] / (b + r * b * (1 - b / k))[:-1])
    assert errors.std() == pytest.approx(0.1, abs=0.005)
    assert np.corrcoef(errors[1:], errors[:-1])[0, 1] == pytest.approx(0.5, abs=0.05)
    assert np.exp(errors).mean() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "estimator",
    [Lrgs(), Production(process_sd=0), Production(process_sd=0, catch_equation="prager")],
    ids=["lrgs", "direct", "prager"],
)
def test_a_truth_at_the_mode_starts_where_the_fit_ended(two_series, estimator):
    stock = Stock(name="s", observations=two_series, estimator=estimator, conditioning="mode")
    record, _ = manage(OperatingModel(stock=stock), Procedure(rule=ConstantCatch(catch=0)), years=1)
    assert record["spawning_biomass"][0] == pytest.approx(stock.fit.estimate.spawning_biomass)


def test_lrgs_is_told_what_a_production_stock_knows_of_its_indices():
    informed = load_stock("lingcod-3c").inform(Lrgs(recruitment_age=4))
    assert (informed.recruitment_age, informed.series["cpue_late"].creep) == (4, 0.03)


@pytest.mark.parametrize(
    "estimator",
    [Production(), Production(catch_equation="prager"), Production(process_sd=0), Lrgs()],
    ids=["state_space", "prager", "plain", "lrgs"],
)
def test_a_loop_has_the_intervals_of_a_fit_to_the_same_data(truths, estimator):
    class Compared:
        def estimate(self, observations, context):
            pairs.append((estimator.estimate(observations, context), estimator.fit(observations)))
            return pairs[-1][0]

    pairs = []
    manage(truths["production"], Procedure(estimator=Compared(), rule=DfoZones()), years=3)
    assert len(pairs) == 3
    for estimate, fit in pairs:
        expected = {name: pytest.approx(ends, rel=1e-3) for name, ends in fit.intervals().items()}
        assert estimate.intervals(0.9) == expected


def test_with_every_parameter_known_a_loops_interval_is_the_kalman_filters(observed):
    # Near K, x = ln(B/K) follows x′ = (1 − r) x. The filter holds x and the unknown ln q.
    r, process_sd, index_sd, years = 0.3, 0.1, 0.2, 12
    known = {"K": 1000, "r": r, "initial_depletion": 1, "process_sd": process_sd}
    estimator = Production(curve="fox", bias_correction=False, index_sd=index_sd, **known)
    real = observed([1e-6] * years, cpue=(range(years), [5] * years))
    covariance, seen, step = np.diag([0, 1e6]), np.ones(2), np.diag([1 - r, 1])
    for _ in range(years):
        gain = covariance @ seen / (seen @ covariance @ seen + index_sd**2)
        covariance = covariance - np.outer(gain, seen @ covariance)
        covariance = step @ covariance @ step + np.diag([process_sd**2, 0])
    estimate = estimator.estimate(real, Context(year=1980 + years, last_tac=0))
    low, high = estimate.intervals(0.9)["depletion"]
    assert np.log(high / low) / 2 == pytest.approx(1.6449 * covariance[0, 0] ** 0.5, rel=0.01)

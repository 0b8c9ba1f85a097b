import gc
import math
import sys
from types import FunctionType, ModuleType

import numpy as np
import pytest

from estimators import Perfect
from harvest_rules import ConstantCatch, ConstantF
from mse import Estimate, FitStatus, Procedure, Streams
from mse.loop import run_loop
from operating_models import Lognormal, OperatingModel
from operating_models.replicate import Replicate

STREAMS = Streams(seed=5, replicate=0)
LAST_CATCH = 176_671


def run(stock, years=4, model=None, **procedure):
    replicate = Replicate(OperatingModel(stock=stock, **(model or {})), STREAMS, years)
    return run_loop(replicate.start(), Procedure(**procedure), replicate.years, STREAMS)


def guess(biomass=1e6, **changes):
    return Estimate(spawning_biomass=biomass, b0=2e6, bmsy=8e5, fmsy=0.1, msy=8e4, **changes)


def spy_on(stock, **settings):
    """Everything that an estimator is handed, year by year."""
    seen = []

    class Spy:
        def estimate(self, *arguments):
            seen.append(arguments)
            return guess()

    return seen, run(stock, estimator=Spy(), rule=ConstantF(), **settings)


def reachable(root):
    """Every object that can be reached from another, and the buffers behind its arrays."""
    found, waiting = {}, [root]
    while waiting:
        each = waiting.pop()
        if id(each) not in found and not isinstance(each, type | ModuleType | FunctionType):
            found[id(each)] = each
            waiting += [each.base] if isinstance(each, np.ndarray) else gc.get_referents(each)
    return list(found.values())


def numbers_in(root):
    arrays = [each for each in reachable(root) if isinstance(each, np.ndarray | float)]
    return set(np.concatenate([np.ravel(each).astype(float) for each in arrays]).tolist())


def test_nothing_true_can_be_reached_from_what_an_estimator_is_given(hake):
    seen, record = spy_on(hake, years=6)
    truth = Replicate(OperatingModel(stock=hake), STREAMS, 6)
    secrets = {*truth.history.spawning_biomass, truth.start().truth().b0}
    for name in ("spawning_biomass", "recruitment", "recruitment_deviation", "fishing_mortality"):
        secrets |= set(record.columns()[name])

    assert not secrets & numbers_in(seen)
    homes = {type(each).__module__.split(".")[0] for each in reachable(seen)}
    assert homes <= {"builtins", "numpy", "mse"}
    assert not any(isinstance(each, Streams) for each in reachable(seen))
    assert secrets & numbers_in(truth), "the search would have found them"


def test_nothing_later_than_the_data_year_can_be_reached(hake):
    lagged = {"indices": {"acoustic_late": {"interval": 1, "lag": 2}}}
    seen, _ = spy_on(hake, years=8, model=lagged)
    final = seen[-1][0].indices["acoustic_late"]
    for observations, context in seen[3:]:
        assert observations.years[-1] == observations.ages["fishery"].years[-1] == context.year - 1
        assert observations.indices["acoustic_late"].years[-1] == context.year - 3
        unreported = set(final.values[final.years > context.year - 3])
        assert not unreported & numbers_in((observations, context))


def test_what_happens_later_changes_nothing_that_an_estimator_saw_before(hake):
    class Collapse:
        def deviations(self, years, history, streams):
            usual = Lognormal().deviations(years, history, streams)
            return usual - 5 * (np.array(years) >= 2013)

    usual, _ = spy_on(hake, years=7)
    changed, _ = spy_on(hake, years=7, model={"recruitment": Collapse()})
    for (before, context), (after, _) in zip(usual, changed, strict=True):
        same = np.array_equal(before.ages["fishery"].proportions, after.ages["fishery"].proportions)
        assert same == (context.year <= 2013)


def test_an_estimator_that_scribbles_on_its_data_harms_no_later_year(hake):
    totals = []

    class Vandal:
        def estimate(self, observations, context):
            totals.append(
                observations.catch[:44].sum() + observations.indices["acoustic_early"].values[0]
            )
            observations.catch[:] = observations.indices["acoustic_early"].values[:] = 0
            with pytest.raises(ValueError, match="read-only"):
                observations.biology.weight[:] = 0
            return guess()

    record = run(hake, estimator=Vandal(), rule=ConstantF())
    assert totals == [hake.observations.catch.sum() + 1_915_000] * 4
    assert not record.first_failure


def test_a_part_remembers_within_a_replicate_and_not_across_them(hake):
    class Counter:
        calls = 0

        def advise(self, estimate, observations, context):
            self.calls += 1
            return self.calls

    rule = Counter()
    assert [run(hake, rule=rule).columns()["tac"].tolist() for _ in range(2)] == [[1, 2, 3, 4]] * 2


class Scripted:
    """Does the next thing on its list, as an estimator or as a rule."""

    def __init__(self, *script):
        self.script = list(script)

    def estimate(self, *_):
        step = self.script.pop(0)
        return step() if callable(step) else step

    advise = estimate


@pytest.mark.parametrize(
    ("step", "status", "cause"),
    [
        (lambda: 1 / 0, FitStatus.ESTIMATOR_ERROR, "failed with ZeroDivisionError"),
        (sys.exit, FitStatus.ESTIMATOR_ERROR, "failed with SystemExit"),
        (None, FitStatus.ESTIMATOR_ERROR, "returned a NoneType"),
        (guess(math.nan), FitStatus.ESTIMATOR_ERROR, "spawning_biomass is nan"),
        (guess(converged=False), FitStatus.NOT_CONVERGED, "did not converge"),
    ],
)
def test_a_failed_fit_is_recorded_and_the_last_tac_carries_on(hake, step, status, cause):
    record = run(hake, estimator=Scripted(step, guess(1e6), step, guess(2e6)), rule=ConstantF())
    columns = record.columns()
    assert columns["fit_status"].tolist() == [status, FitStatus.CONVERGED] * 2
    assert columns["tac"].tolist() == [LAST_CATCH, 1e5, 1e5, 2e5]
    gave_nothing = status == FitStatus.ESTIMATOR_ERROR
    assert np.isnan(columns["estimated_spawning_biomass"]).tolist() == [gave_nothing, False] * 2
    assert record.first_failure.startswith("2010: Scripted")
    assert cause in record.first_failure


@pytest.mark.parametrize("advice", [math.nan, math.inf, -1.0, "100", None, True, lambda: [][0]])
def test_advice_that_is_not_a_catch_is_a_failure_that_names_the_rule(hake, advice):
    record = run(hake, years=2, rule=Scripted(500, advice), fallback="closed")
    assert record.columns()["fit_status"].tolist() == [FitStatus.NOT_ASSESSED, FitStatus.RULE_ERROR]
    assert record.columns()["tac"].tolist() == [500, 0]
    assert record.first_failure.startswith("2011: Scripted failed")


def test_the_tac_holds_between_assessments(hake):
    estimator = Scripted(guess(1e6), guess(2e6), guess(5e5))
    columns = run(hake, years=7, estimator=estimator, rule=ConstantF(), interval=3).columns()
    assert columns["tac"].tolist() == [1e5] * 3 + [2e5] * 3 + [5e4]
    assert columns["fit_status"].tolist() == [1, 0, 0, 1, 0, 0, 1]


def test_perfect_information_fishes_at_the_true_fmsy(hake):
    columns = run(hake, estimator=Perfect(), rule=ConstantF()).columns()
    assert columns["estimated_spawning_biomass"].tolist() == columns["spawning_biomass"].tolist()
    assert columns["fishing_mortality"] == pytest.approx(columns["estimated_fmsy"], rel=1e-10)


def test_a_tac_that_the_stock_cannot_supply_is_cut_at_the_maximum_f(hake):
    columns = run(hake, years=40, model={"max_f": 2}, rule=ConstantCatch(catch=1e9)).columns()
    assert set(columns["fishing_mortality"]) == {2}
    assert (columns["catch"] < 1e7).all()
    assert (columns["spawning_biomass"] > 0).all()

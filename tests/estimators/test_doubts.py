"""Every estimator says when its data have not informed its answer."""

from dataclasses import replace

import numpy as np
import pytest

from estimators import CatchAtAge, Lrgs, Production, Tinss
from estimators.inference import laplace
from mse import Index, InputError
from tests.estimators.catch_at_age.self_test import FISHING, STEEPNESS, M, lognormal, simulate

NO_MARK = (1e-4, 1e-4, 1e-4)


def fitted(estimator, fishing, **changes):
    return estimator.fit(replace(simulate(0, lognormal(0.2), fishing).observations, **changes))


@pytest.mark.parametrize("estimator", [CatchAtAge(), Tinss(), Production(), Lrgs()], ids=type)
def test_a_catch_that_leaves_no_mark_sets_no_scale(estimator):
    fit = fitted(estimator, NO_MARK)
    assert any("scale rests on a prior or a bound" in each for each in fit.doubts)


def test_data_that_set_the_scale_raise_no_doubt():
    estimator = CatchAtAge(natural_mortality=M, steepness=STEEPNESS)
    assert fitted(estimator, FISHING["heavy"]).doubts == ()


def test_steepness_is_the_priors_until_the_stock_has_been_low():
    said = "steepness, and so FMSY, owes more to its prior than to the data"
    estimator = CatchAtAge(natural_mortality=M)
    assert said in fitted(estimator, (0.02, 0.05, 0.05)).doubts
    assert said not in fitted(estimator, FISHING["heavy"]).doubts


def test_hakes_fmsy_is_hardly_narrower_than_its_prior(hake):
    assert "fmsy owes more to its prior than to the data" in hake.fit.doubts


def test_a_catch_that_its_error_does_not_explain_is_named():
    data = simulate(0, lognormal(0.2), FISHING["heavy"], size=5000).observations
    wrong = data.catch * np.where(data.years == 2000, 5.0, 1.0)[:, None]
    fit = CatchAtAge(natural_mortality=M, catch_sd=0.1).fit(replace(data, catch=wrong))
    assert any("of the catch of fishery in 2000" in each for each in fit.doubts)


def test_a_flat_direction_names_its_parameters(monkeypatch):
    fit = fitted(CatchAtAge(), FISHING["light"])
    names = fit._model.free_names
    curvature = np.eye(len(names))
    pair = [names.index("log_r0"), names.index("natural_mortality")]
    curvature[np.ix_(pair, pair)] = [[1, 1.1], [1.1, 1]]
    monkeypatch.setattr(laplace, "hessian", lambda *_, **__: curvature)
    with pytest.raises(InputError, match=r"flat.*that of(?=.* log_r0)(?=.* natural_mortality)"):
        fit.intervals()


@pytest.mark.parametrize(("count", "sd"), [(3, 0.3), (8, 0.3), (50, 0.0)])
def test_few_residuals_do_not_show_that_an_index_is_more_precise_than_it_states(count, sd):
    data = simulate(0, lognormal(0.0), FISHING["light"]).observations
    estimator = CatchAtAge(natural_mortality=M, steepness=STEEPNESS, recruitment_sd=0)
    exact = next(each for each in estimator.fit(data).residuals if each.kind == "index").expected
    index = Index(years=data.years[-count:], values=exact[-count:], cv=np.full(count, 0.3))
    stock = estimator.fit(replace(data, indices={"survey": index})).stock()
    assert stock.indices["survey"].sd == pytest.approx(sd, abs=0.02)


def test_one_sample_does_not_show_that_ages_are_more_precise_than_they_state():
    data = simulate(0, lognormal(0.8), FISHING["light"]).observations
    one = data.through(1971).ages["fishery"]
    stock = CatchAtAge(natural_mortality=M).fit(replace(data, ages={"fishery": one})).stock()
    assert stock.ages["fishery"].sample_size <= 100


def test_an_index_that_is_missed_by_far_more_than_its_error_is_named():
    data = simulate(0, lognormal(0.2), FISHING["light"]).observations
    boastful = replace(data.indices["survey"], cv=np.full(50, 0.04))
    fit = CatchAtAge(natural_mortality=M).fit(replace(data, indices={"survey": boastful}))
    assert any("misses the index survey by" in each for each in fit.doubts)

import pytest

from operating_models import Lognormal


@pytest.mark.parametrize("rho", [0.0, 0.7, -0.4])
def test_the_autocovariance_is_that_of_an_ar1(rho, draw, averages):
    error = draw(Lognormal(sd=0.8, autocorrelation=rho), 100_000) + 0.8**2 / 2
    for lag in (0, 1, 2, 5):
        averages(error[lag:] * error[: len(error) - lag], 0.8**2 * rho**lag, within=0.03)


def test_the_last_real_deviation_wears_off_geometrically(draw):
    process = Lognormal(sd=0.5, autocorrelation=0.8)
    difference = draw(process, 10, [0, 1.5]) - draw(process, 10, [0, -0.5])
    assert difference == pytest.approx([2 * 0.8**year for year in range(1, 11)])


def test_sd_is_the_stocks_own_unless_it_is_stated(draw):
    assert list(draw(Lognormal(), 10)) == list(draw(Lognormal(sd=0.6), 10))

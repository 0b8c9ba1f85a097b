import numpy as np
import pytest

from mse import InputError
from operating_models import Drought, Episodic, Step, Supplied, Trend

BASE = Episodic(spacing=(2, 5), size=8, sd=0.6)


@pytest.mark.parametrize(
    ("stress", "expected"),
    [
        (Drought(process=BASE, factor=0.2, duration=2), [0.2, 0.2, 1, 1, 1, 1]),
        (Drought(process=BASE, factor=0.2, duration=3, start=2022), [1, 1, 0.2, 0.2, 0.2, 1]),
        (Step(process=BASE, factor=0.5, start=2024), [1, 1, 1, 1, 0.5, 0.5]),
        (Trend(process=BASE, factor=8, duration=3, start=2021), [1, 2, 4, 8, 8, 8]),
        (Drought(process=Step(process=BASE, factor=2), factor=0.1, duration=1), [0.2, *[2] * 5]),
    ],
)
def test_a_stress_multiplies_the_very_draws_of_its_process(stress, expected, draw):
    assert np.exp(draw(stress, 6) - draw(BASE, 6)) == pytest.approx(expected)


def test_nested_stresses_each_say_what_they_do():
    stress = Drought(process=Step(factor=0.8, start=2030), factor=0.2, duration=5)
    assert stress.mean_changes() == [
        "it is multiplied by 0.2 for 5 years from the first projected year",
        "it is multiplied by 0.8 from 2030",
    ]


@pytest.mark.parametrize(
    ("stress", "message"),
    [
        (Step(factor=0.5, start=5), "start = 5: give a calendar year from 2020"),
        (Step(factor=0.5, start=2090), "start = 2090"),
        (Step(factor=0.5, process=Supplied(series=[0.1])), "process: series: there is no"),
    ],
)
def test_a_stress_checks_its_own_years_and_those_of_its_process(stress, message):
    with pytest.raises(InputError, match=message):
        stress.check(range(2020, 2050))

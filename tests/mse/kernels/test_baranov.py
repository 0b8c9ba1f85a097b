import numpy as np
import pytest

from mse.kernels.baranov import solve_baranov, solve_baranov_adjoint
from tests.numpy_model import central_differences

CLASSES = 6


def random_year(seed, fleets):
    rng = np.random.default_rng(seed)
    return {
        "numbers": rng.uniform(1, 5, CLASSES),
        "weight": rng.uniform(0.5, 2, CLASSES),
        "selectivity": rng.uniform(0.05, 1, (fleets, CLASSES)),
        "m": rng.uniform(0.1, 0.4, CLASSES),
    }, rng.uniform(0.01, 0.9, fleets)


def plain_catch(f, numbers, weight, selectivity, m):
    z = m + f @ selectivity
    return f * (selectivity @ (numbers * weight * (1 - np.exp(-z)) / z))


def solve(catch, year, start=0.0, max_f=10.0):
    f, (z, survival) = np.full(len(catch), start), np.zeros((2, CLASSES))
    solve_baranov(np.asarray(catch, dtype=float), *year.values(), max_f, f, z, survival)
    return f, z, survival


@pytest.mark.parametrize("fleets", [1, 2, 4])
def test_the_f_that_gave_a_catch_is_found_whatever_the_arrays_held(fleets):
    year, true_f = random_year(fleets, fleets)
    f, _, survival = solve(plain_catch(true_f, **year), year)
    assert f.tolist() == solve(plain_catch(true_f, **year), year, start=9.0)[0].tolist()
    assert f == pytest.approx(true_f, rel=1e-10)
    assert survival == pytest.approx(np.exp(-year["m"] - true_f @ year["selectivity"]), rel=1e-10)


def test_no_catch_is_no_fishing_and_too_much_stops_at_the_maximum():
    year, _ = random_year(0, fleets=2)
    assert solve([0, 1e9], year, start=1.0, max_f=3.0)[0].tolist() == [0, 3]


@pytest.mark.parametrize("fleets", [1, 3])
def test_the_adjoint_agrees_with_differences_through_a_plain_solver(fleets):
    year, true_f = random_year(7, fleets)
    catch = plain_catch(true_f, **year)
    on_f, on_z = np.linspace(1, 2, fleets), np.linspace(-1, 1, CLASSES)

    def objective(changed):
        f = true_f
        for _ in range(100):
            f = f * catch / plain_catch(f, **changed)
        return on_f @ f + on_z @ (changed["m"] + f @ changed["selectivity"])

    d = {name: np.zeros_like(year[name]) for name in ("numbers", "selectivity", "m")}
    solve_baranov_adjoint(
        year["numbers"], year["weight"], year["selectivity"], 10.0, *solve(catch, year),
        on_f.copy(), on_z.copy(), *d.values(), np.zeros((fleets, fleets)),
    )  # fmt: skip
    for name, found in d.items():
        expected = central_differences(lambda x, n=name: objective(year | {n: x}), year[name], 1e-5)
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-7)

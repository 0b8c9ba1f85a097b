import copy
import gc
import pickle

import numpy as np
import pytest

from estimators.inference.binding import bind, evaluate
from mse.kernels.jit import kernel


@kernel
def distance(values, d_values, data):
    centre, doubled = data[0][0], data[1]
    total = 0.0
    for i in range(len(values)):
        total += (values[i] - centre[i]) ** 2
        d_values[i] += 2 * (values[i] - centre[i])
    return 2 * total if doubled else total


def test_the_value_and_the_gradient_come_through_and_the_data_are_kept_alive():
    bound, gradient = bind(distance, ((np.arange(100_000.0),), False)), np.ones(3)
    gc.collect()
    assert evaluate(bound, np.full(3, 5.0), gradient) == 25 + 16 + 9
    assert gradient.tolist() == [11, 9, 7]


def test_data_of_each_type_get_their_own_code():
    numbers = np.arange(6.0)
    centres = [numbers, numbers[::2], np.arange(1, 7)]
    found = [evaluate(bind(distance, ((c,), True)), np.zeros(3), np.zeros(3)) for c in centres]
    assert found == [2 * (1 + 4), 2 * (4 + 16), 2 * (1 + 4 + 9)]


def test_data_too_large_for_the_first_room_are_given_more():
    assert evaluate(bind(distance, ((np.ones(2),), True), words=3), np.zeros(2), np.zeros(2)) == 4


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_of_a_model_works_in_its_own_arrays(hake, duplicate):
    model, values = hake.fit._model, hake.fit._mode.values
    expected, twin = model.run(values), duplicate(model)
    biomass = model.data.p.spawning_biomass.copy()
    assert twin.run(values) == expected
    twin.run(values * 1.01)
    assert np.array_equal(model.data.p.spawning_biomass, biomass)
    assert not np.array_equal(twin.data.p.spawning_biomass, biomass)

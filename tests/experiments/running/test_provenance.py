"""Whatever could change a plug-in's answers changes its description, and nothing else does."""

import dataclasses
import json
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.running.differences import differences
from experiments.running.provenance import describe

NOTEBOOK = """
RATE, UNUSED = 0.1, 1

def share(biomass):
    return RATE * biomass

class Base:
    def floor(self):
        return 5

class Rule(Base):
    cap = 1000

    def advise(self, estimate, observations, context):
        return min(max(share(estimate.spawning_biomass), self.floor()), self.cap)
"""


def from_notebook(source):
    cell = {"__name__": "__main__"}
    exec(source, cell)
    return describe(cell["Rule"]())


@pytest.mark.parametrize(
    "change",
    [("0.1", "0.2"), ("RATE * b", "RATE + b"), ("1000", "999"), ("5", "6"), ("min", "max")],
)
def test_a_change_to_what_a_notebooks_class_uses_is_seen(change):
    assert from_notebook(NOTEBOOK.replace(*change)) != from_notebook(NOTEBOOK)


def test_the_rest_of_a_notebook_is_ignored():
    assert from_notebook("\n\n" + NOTEBOOK.replace("0.1, 1", "0.1, 2")) == from_notebook(NOTEBOOK)


class Slotted:
    __slots__ = ("rate",)

    def __init__(self, rate):
        self.rate = rate


@pytest.mark.parametrize(
    "make",
    [
        lambda n: np.full(3, n),
        lambda n: np.float32(n),
        lambda n: pd.DataFrame({"tac": [1.0, n], "name": ["a", "b"]}),
        lambda n: Path(f"table{n}.csv"),
        lambda n: {n, "a"},
        lambda n: [0] * 100 + [n],
        lambda n: range(n),
        lambda n: partial(max, n),
        lambda n: lambda: n,
        lambda n: np.random.default_rng(n),
        Slotted,
    ],
)
def test_any_state_is_told_apart_and_can_be_stored(make):
    stored = json.loads(json.dumps(describe({"state": make(1)}), allow_nan=False))
    assert differences(stored, describe({"state": make(1)})) == {}
    assert differences(stored, describe({"state": make(2)}))


def test_what_an_object_has_worked_out_is_no_change():
    class Lazy:
        @cached_property
        def table(self):
            return [1, 2]

    used = Lazy()
    before = describe(used)
    assert used.table
    assert describe(used) == before


def test_a_field_that_the_data_gain_later_is_no_change_at_its_default():
    later = dataclasses.make_dataclass("Index", ["values", ("timing", float, 0.5)])
    stored = json.loads(json.dumps(describe(later(1))))
    del stored["timing"]
    assert differences(stored, describe(later(1))) == {}
    assert list(differences(stored, describe(later(1, 0.0)))) == [("timing",)]


@pytest.mark.parametrize(("change", "differs"), [(2e-16, False), (1e-6, True)])
def test_another_processors_last_bit_in_a_curve_is_no_change(hake, change, differs):
    biology = hake.observations.biology
    stored = json.loads(json.dumps(describe(biology)))
    other = describe(dataclasses.replace(biology, maturity=biology.maturity * (1 - change)))
    assert other["maturity"] != stored["maturity"]
    assert list(differences(stored, other)) == [("maturity",)] * differs

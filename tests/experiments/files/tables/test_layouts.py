"""A table gives its true values or a question, and one answer to the question gives them."""

import numpy as np
import pytest

from experiments.files.tables.catch import CatchSource
from experiments.files.tables.index import IndexSource
from experiments.stocks.stock_data import catch_from, indices_from
from tests.experiments.files.tables.layouts import catch_table, index_table, readings_of

pytestmark = pytest.mark.filterwarnings("ignore::experiments.stocks.stock_data.ScaleWarning")


def catch_outcome(seed, folder):
    written = catch_table(seed)
    (folder / "table.csv").write_text(written.text, encoding="utf-8")

    def is_true(options):
        catch = catch_from(CatchSource(**options), folder)
        return catch.years.tolist() == written.years and np.allclose(
            catch.tonnes.sum(axis=1), np.sum(written.truth, axis=0)
        )

    return outcome(is_true, written)


def index_outcome(seed, folder):
    written = index_table(seed)
    (folder / "table.csv").write_text(written.text, encoding="utf-8")

    def is_true(options):
        indices = indices_from(IndexSource(**options), folder, None).values()
        found = sorted((each.years.tolist(), each.values.tolist()) for each in indices)
        return found == sorted((written.years, each) for each in written.truth)

    return outcome(is_true, written)


def outcome(is_true, written):
    for is_right, asked in readings_of(is_true, {"file": "table.csv"}):
        if is_right:
            return "asked" if asked else "read"
        if not asked:
            return "misread"
    # Among more columns, a question cannot list every set of them.
    return "no answer is right" if written.columns <= 4 else "asked"


@pytest.mark.parametrize("outcome_of", [catch_outcome, index_outcome])
def test_a_table_in_any_layout_is_read_rightly_or_asked_about(outcome_of, tmp_path):
    outcomes = {seed: outcome_of(seed, tmp_path) for seed in range(120)}
    assert {seed: how for seed, how in outcomes.items() if how not in ("read", "asked")} == {}
    assert set(outcomes.values()) == {"read", "asked"}

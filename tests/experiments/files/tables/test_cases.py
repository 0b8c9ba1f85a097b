"""Tables as people have them. Each gives its right result, at once or by pasting an answer."""

from pathlib import Path

import numpy as np
import pytest

from experiments import load_deviations
from experiments.files.tables.ages import AgeSource
from experiments.files.tables.catch import CatchSource
from experiments.files.tables.index import IndexSource
from experiments.files.tables.question import OpenQuestion
from experiments.stocks.stock_data import ages_from, catch_from, indices_from
from tests.experiments.files.tables.layouts import options_in

CASES = Path(__file__).with_name("cases")
POUND = 0.45359237e-3

pytestmark = pytest.mark.filterwarnings("ignore::experiments.stocks.stock_data.ScaleWarning")


def read(options):
    name = options["file"]
    if name.startswith("catch"):
        return catch_from(CatchSource(**options), CASES)
    if name.startswith("index"):
        return indices_from(IndexSource(**options), CASES, None)
    if name.startswith("ages"):
        return ages_from(AgeSource(**options), CASES, "data.ages.fishery", None, None)
    return load_deviations(CASES / Path(options.pop("file")).name, **options)


def answered(name, asked=None, answer=0):
    """A table as it reads; or, if `asked` must be in a question, as an answer makes it read."""
    if asked is None:
        return read({"file": f"{name}.csv"})
    with pytest.raises(OpenQuestion, match=asked) as question:
        read({"file": f"{name}.csv"})
    options = options_in(question.value.lines[answer])
    return read(options | {"file": Path(options["file"]).name})


@pytest.mark.parametrize(
    ("name", "asked", "tonnes"),
    [
        ("catch", None, [1160]),
        ("catch-kg", None, [1.16]),
        ("catch-lbs", None, [1160 * POUND]),
        ("catch-lb", None, [1160 * POUND]),
        ("catch-miles-de-t", None, [1_160_000]),
        ("catch-value", None, [1160]),
        ("catch-percent", None, [1160, 1160]),
        ("catch-subtotal", None, [1160, 200, 50]),
        ("catch-with-records", None, [1160]),
        ("catch-summary-sheet", None, [1160, 100]),
        ("catch-discards", None, [1160, 100]),
        ("catch-years-across", None, [1160]),
        ("catch-ano", None, [1160]),
        ("catch-blank-heading", None, [1160]),
        ("catch-dates", None, [1160]),
        ("catch-split-years", None, [1160]),
        ("catch-starred-year", None, [1160]),
        ("catch-beside-tac", None, [1160]),
        ("catch-block-below", None, [1160]),
        ("catch-side-sums", None, [1160]),
        ("catch-some-in-numbers", r"'Recreational \(fish\)' is in numbers of fish", [1160]),
        ("catch-tac-row", "'TAC' in column 'fleet'", [1160]),
        ("catch-two-stocks", "column 'stock' .* 'cod', 'haddock'", [1160]),
        ("catch-many-stocks", "column 'stock' .* 'cod', 'haddock'", [1160]),
        ("catch-months", "column 'month'", [1660]),
    ],
)
def test_a_catch(name, asked, tonnes):
    catch = answered(name, asked)
    assert catch.years.tolist() == list(range(2005, 2021))
    assert catch.tonnes[0] == pytest.approx(tonnes)


def test_a_catch_in_numbers_has_no_answer():
    with pytest.raises(
        OpenQuestion, match="numbers of fish, and a catch must be a weight"
    ) as error:
        answered("catch-numbers")
    assert error.value.lines == []


@pytest.mark.parametrize(
    ("name", "asked", "series"),
    [
        ("index-covariates", "'NEFSC spring'", {"NEFSC spring": (16, 925)}),
        ("index-high-low", None, {"Biomass index": (16, 925)}),
        ("index-two-measures", "'Mean number per set'", {"Mean kg per set": (16, 9.25)}),
        ("index-misspelt-series", "row 17", {"acoustic": (16, 925)}),
        ("index-named-for-gear", None, {"longline": (45, 0.932), "survey": (25, 1.34)}),
    ],
)
def test_an_index(name, asked, series):
    found = answered(name, asked).items()
    assert {name: (len(each.years), each.values[0]) for name, each in found} == series


def test_numbered_cvs():
    found = answered("index-numbered-cv", "'cv1', 'cv2'").items()
    assert {name: set(each.cv) for name, each in found} == {"trawl": {0.1}, "acoustic": {0.3}}


@pytest.mark.parametrize(
    ("name", "asked", "answer", "size"),
    [
        ("ages-plus-group", None, 0, np.nan),
        ("ages-extra-columns", "'num_fish', 'num_samples'", 0, 400),
        ("ages-extra-columns", "'num_fish', 'num_samples'", 1, 14),
    ],
)
def test_ages(name, asked, answer, size):
    samples = answered(name, asked, answer)
    assert samples.ages.tolist() == [1, 2, 3, 4]
    assert samples.proportions[0, 0] == pytest.approx([0.1, 0.4, 0.3, 0.2])
    np.testing.assert_array_equal(samples.sample_sizes, size)


def test_recruits_are_not_taken_for_log_deviations():
    assert np.std(answered("recruits", "above zero").values) == pytest.approx(0.40, abs=0.005)
    with pytest.raises(OpenQuestion, match="above zero"):
        load_deviations(CASES / "recruits.csv", column="recruits")

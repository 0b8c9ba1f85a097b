import dataclasses
from collections.abc import Mapping

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

from experiments import load_stock
from experiments.cli import app
from experiments.importers.arrays.reading import read_arrays
from experiments.importers.arrays.writing import write_arrays
from mse import InputError, Streams
from mse.contracts.given_history import GivenHistory
from mse.contracts.schedules import Schedules
from operating_models import OperatingModel, Replicate
from operating_models.given.fit import GivenFit
from tests.experiments.importers.asap_output import asap_output, r_text
from tests.experiments.importers.datasets import SPAWNING, full_history, small
from tests.numpy_fishery import random_fishery
from tests.operating_models.given.histories import given

STATED = {
    "stated": {
        "kind": "age_structured",
        "years": [1991, 2020],
        "natural_mortality": {"lower": 0.15, "upper": 0.25},
        "steepness": 0.7,
        "b0": 50_000,
        "depletion": 0.4,
        "recruitment_sd": 0.6,
        "fleets": {
            "trawl": {"selectivity": {"age_50": 4, "scale": 0.8}},
            "line": {"selectivity": "mature"},
        },
    },
    "biology": {
        "ages": [2, 15],
        "weight": {"l_infinity": 80, "k": 0.2, "t0": 0, "a": 1e-5, "b": 3},
        "maturity": {"age_50": 5, "scale": 1},
    },
}


def truth_of(stock, number=0):
    """The history, the reference points and ten years under a rule that sees the truth."""
    replicate = Replicate(OperatingModel(stock=stock), Streams(0, number), 10)
    world, history = replicate.start(), replicate.history
    found = [*history.spawning_biomass, *history.catch, *history.fishing_mortality]
    found += [*history.recruitment]
    for _ in range(10):
        truth = world.truth()
        outcome = world.advance(truth.catch_at(0.8 * truth.fmsy))
        found += [truth.b0, truth.bmsy, truth.fmsy, truth.msy, truth.dynamic_b0]
        found += [outcome.spawning_biomass, outcome.recruitment, outcome.catch]
    return found


def assert_alike(found, expected, path="history"):
    if dataclasses.is_dataclass(expected):
        assert type(found) is type(expected), path
        for name in (each.name for each in dataclasses.fields(expected)):
            assert_alike(getattr(found, name), getattr(expected, name), f"{path}.{name}")
    elif isinstance(expected, Schedules):
        for name, ours, theirs in zip(expected._fields, found, expected, strict=True):
            rows = np.arange(12)
            assert_alike(*(each.take(rows, 0, mode="clip") for each in (ours, theirs)), name)
    elif isinstance(expected, Mapping):
        assert list(found) == list(expected), path
        assert_alike(tuple(found.values()), tuple(expected.values()), path)
    elif isinstance(expected, tuple):
        for pair in zip(found, expected, strict=True):
            assert_alike(*pair, path)
    elif isinstance(expected, str | bool | None):
        assert found == expected, path
    else:
        assert found == pytest.approx(expected, rel=1e-12, nan_ok=True), path


def test_every_field_of_a_history_comes_back(tmp_path):
    history = full_history()
    values = {each: getattr(history, each.name) for each in dataclasses.fields(GivenHistory)}
    unused = {k.name for k, v in values.items() if v is k.default or (type(v) is dict and not v)}
    assert unused == {"catch_equation", "reported"}
    write_arrays(tmp_path / "stock.nc", lambda: [history], "full")
    (back,) = read_arrays(tmp_path / "stock.nc")
    assert truth_of(GivenFit(back)) == pytest.approx(truth_of(GivenFit(history)), rel=1e-6)
    shares = history.future.f_share.take([0, 1, 1], 0)
    future = dataclasses.replace(history.future, f_share=shares)
    assert_alike(back, dataclasses.replace(history, future=future))


@pytest.mark.parametrize("seed", range(14))
def test_any_mixture_of_features_has_the_same_truth(tmp_path, seed):
    history = given(random_fishery(seed))
    write_arrays(tmp_path / "stock.nc", lambda: [history], "random")
    back = load_stock(tmp_path / "stock.nc")
    assert truth_of(back) == pytest.approx(truth_of(GivenFit(history)), rel=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:in the fit of hake")
@pytest.mark.parametrize("name", ["hake", "pop", "yellowmouth", STATED])
def test_each_draw_of_our_own_stocks_has_the_truth_of_its_replicate(tmp_path, name):
    stock = load_stock(name)
    stock.export(tmp_path / "stock.nc", draws=2)
    draws = list(read_arrays(tmp_path / "stock.nc"))
    assert len(draws) == 2
    for number, back in enumerate(draws):
        assert truth_of(GivenFit(back), number) == pytest.approx(truth_of(stock, number), rel=1e-6)


def test_an_ensemble_keeps_its_weights_and_each_members_own_indices(tmp_path):
    for name, level in ("a", 900), ("b", 1100):
        index = {"index_values": ("year", SPAWNING), "index_name": name}
        small(stock_recruit="constant", r0=level, **index).to_netcdf(tmp_path / f"{name}.nc")
    stock = load_stock({"ensemble": ["a.nc", "b.nc"], "weights": [1, 3]}, folder=tmp_path)
    stock.export(tmp_path / "both.nc")
    first, second = read_arrays(tmp_path / "both.nc")
    assert second.draw_weight == pytest.approx(3 * first.draw_weight)
    assert (list(first.indices), list(second.indices), second.notes) == (["a"], ["b"], ())
    written = xr.load_dataset(tmp_path / "both.nc")
    assert (written.r0.dims, written.numbers.dims) == (("draw",), ("year", "sex", "age"))


def test_the_command_writes_an_imported_stock_once_and_replaces_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.rdat").write_text(r_text(asap_output()))
    assert CliRunner().invoke(app, ["export", "run.rdat", "out.nc", "--draws", "5"]).exit_code == 0
    assert "draw" not in xr.load_dataset("out.nc").dims
    assert truth_of(load_stock("out.nc")) == pytest.approx(truth_of(load_stock("run.rdat")))
    for arguments, message in {
        ("out.nc",): "exists already",
        ("out.csv",): "must end in .nc",
        ("new.nc", "--draws", "0"): "from 1 to 20,000",
        ("new.nc", "--variable", "catch"): "is a stock",
    }.items():
        done = CliRunner().invoke(app, ["export", "run.rdat", *arguments])
        assert done.exit_code
        assert message in done.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["out.nc", "run.rdat"]


@pytest.mark.slow
def test_a_stock_without_ages_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no ages"):
        load_stock("lingcod-3c").export(tmp_path / "stock.nc")
    assert not list(tmp_path.iterdir())

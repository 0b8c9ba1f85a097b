"""Stores, saved fits and packed stocks come from anyone. The code here only leaves a mark."""

import json
import pickle
import shutil
import tomllib
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import Experiment, Results, load_stock
from experiments.cli import app
from experiments.files import parts
from experiments.stocks.packed.packing import pack
from mse import InputError

PLUG_IN = """
import pathlib
import estimators

pathlib.Path({mark!r}).touch()

class Mine(estimators.Tinss):
    def measure(self, run):
        return run["catch"].min(axis=1)
"""


@pytest.fixture
def mark(tmp_path):
    return tmp_path / "mark"


@pytest.fixture
def kind(tmp_path, mark):
    (tmp_path / "mine.py").write_text(PLUG_IN.format(mark=str(mark)))
    return f"{(tmp_path / 'mine.py').as_posix()}:Mine"


@pytest.fixture
def store(loop, tmp_path):
    return shutil.copytree(loop.path, tmp_path / "a.zarr")


@pytest.fixture
def fit(hake, tmp_path):
    hake.save(tmp_path / "fit.zarr")
    return tmp_path / "fit.zarr"


@pytest.fixture
def packed(hake, tmp_path, kind):
    file = pack(hake, tmp_path / "packed", draws=2)
    file.write_text(file.read_text().replace('kind = "tinss"', f'kind = "{kind}"'))
    return file


def edit(file, change):
    content = json.loads(file.read_text())
    change(content)
    file.write_text(json.dumps(content))


def mse(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


class Marking:
    def __init__(self, mark):
        self.mark = mark

    def __reduce__(self):
        return Path.touch, (self.mark,)


def pickled_array(folder, shape, mark):
    """Writes the one chunk, and gives its metadata, in zarr's format 2."""
    (folder / ".".join("0" * len(shape))).write_bytes(pickle.dumps(Marking(mark)))
    layout = {"shape": shape, "chunks": shape, "dtype": "<f8", "order": "C", "fill_value": 0}
    return {"zarr_format": 2, **layout, "compressor": None, "filters": [{"id": "pickle"}]}


@pytest.mark.parametrize(
    "questions",
    [
        lambda kind: {"metrics": {"m": {"kind": kind}}},
        lambda kind: {"metrics": {"m": kind}, "trade_off": ["m", "mean_catch"]},
        lambda kind: {"objectives": {"m": {"metric": {"kind": kind}, "at_least": 1}}},
        lambda kind: {"objectives": {"m": {"metric": kind, "at_least": 1}}},
        lambda kind: {"metrics": {"m": {"kind": "offered"}}},
    ],
)
def test_a_store_opens_without_the_metric_that_it_names(
    loop, store, kind, mark, questions, monkeypatch
):
    offered = metadata.EntryPoint("offered", "mine:Mine", "fishmse.metrics")
    monkeypatch.setattr(parts, "installed", lambda group: {"offered": offered})
    monkeypatch.syspath_prepend(store.parent)
    edit(store / "zarr.json", lambda root: root["attributes"]["experiment"].update(questions(kind)))
    table, whole = Results(store).table(), loop.table()
    assert table.query("metric != 'enough'").values.tolist() == (
        whole.query("metric != 'enough'").values.tolist()
    )
    for arguments in ([], ["--csv"], ["metrics"]):
        done = mse("table", store, *arguments)
        assert (done.exit_code, "Left out, and not counted" in done.output) == (0, True)
    assert mse("export", store, store.parent / "out.csv").exit_code == 0
    assert not mark.exists()


@pytest.mark.slow
def test_nor_does_its_report_run_it(store, kind, mark):
    asked = {"metrics": {"m": {"kind": kind}, "bare": kind}}
    edit(store / "zarr.json", lambda root: root["attributes"]["experiment"].update(asked))
    assert mse("report", store, "--out", store.parent / "out.html").exit_code == 0
    assert not mark.exists()


def test_an_objective_that_no_run_would_write_is_refused(store, kind, mark):
    asked = {"objectives": {"m": f"{kind} at least 1"}}
    edit(store / "zarr.json", lambda root: root["attributes"]["experiment"].update(asked))
    with pytest.raises(InputError, match=r"a\.zarr: its metrics and objectives"):
        Results(store)
    assert not mark.exists()


def test_a_pickled_array_of_a_store_is_refused(store, mark, project):
    def change(root):
        arrays = root["consolidated_metadata"]["metadata"]
        arrays["complete"] = pickled_array(store / "complete", arrays["complete"]["shape"], mark)

    edit(store / "zarr.json", change)
    for use in (lambda path: Results(path).table(), project.run):
        with pytest.raises(InputError, match=r"a\.zarr: complete is in zarr's format 2"):
            use(store)
    assert not mark.exists()


@pytest.mark.parametrize(
    "codec",
    [
        {"name": "numcodecs.pickle"},
        {"name": "sharding_indexed", "configuration": {"codecs": [{"name": "numcodecs.pickle"}]}},
    ],
)
def test_a_codec_outside_zarrs_specification_is_refused(store, codec):
    opened = Results(store)

    def change(root):
        root["consolidated_metadata"]["metadata"]["catch"]["codecs"] = [codec]

    edit(store / "zarr.json", change)
    for use in (lambda: Results(store), lambda: opened.dataset):
        with pytest.raises(InputError, match=r"catch asks for the codec 'numcodecs\.pickle'"):
            use()


def test_an_array_outside_the_store_is_refused(store):
    def change(root):
        arrays = root["consolidated_metadata"]["metadata"]
        arrays["../other"] = arrays["catch"]

    edit(store / "zarr.json", change)
    with pytest.raises(InputError, match="other is not a place within the store"):
        Results(store)


@pytest.mark.parametrize("consolidated", [True, False])
def test_a_pickled_array_of_a_saved_fit_is_refused(fit, mark, consolidated):
    array = pickled_array(fit / "fits/0/mode", [1], mark)
    if consolidated:
        change = {"fits/0/mode": array}
        edit(
            fit / "zarr.json", lambda root: root["consolidated_metadata"]["metadata"].update(change)
        )
    else:
        edit(fit / "zarr.json", lambda root: root.pop("consolidated_metadata"))
        (fit / "fits/0/mode/zarr.json").write_text(json.dumps(array))
    with pytest.raises(InputError, match=r"fit\.zarr: fits/0/mode.* is in zarr's format 2"):
        load_stock(fit)
    assert not mark.exists()


def test_a_saved_fit_that_names_a_plug_in_is_refused(fit, kind, mark):
    def change(root):
        part = root["consolidated_metadata"]["metadata"]["fits/0"]
        part["attributes"]["estimator"]["kind"] = kind

    edit(fit / "zarr.json", change)
    with pytest.raises(InputError, match="never runs a user's code"):
        load_stock(fit)
    assert not mark.exists()


def test_a_packed_stock_opens_without_the_estimator_that_it_names(hake, packed, mark):
    for path in (packed, packed.parent):
        with pytest.warns(UserWarning, match="mine.py:Mine. A packed stock runs no code"):
            stock = load_stock(path)
        assert stock.estimator is None
        drawn = stock.draw(np.random.default_rng(0))
        assert drawn.history.catch == pytest.approx(hake.observations.total_catch, rel=1e-3)
    shown = mse("fit", packed)
    assert (shown.exit_code, "If you trust the code" in shown.stderr) == (0, True)
    assert not mark.exists()


@pytest.mark.filterwarnings("ignore:.*A packed stock runs no code")
@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda text: text + "\n[stated]\n", "packed/stock.toml"),
        (lambda text: text + '\n[variants.v]\nunset = ["draws"]\n', "packed/stock.toml@v"),
        (lambda text: text.replace('draws = "draws.npz"', ""), "packed"),
    ],
)
def test_a_packed_stock_cannot_pass_for_a_stock_file(packed, mark, change, name):
    packed.write_text(change(packed.read_text()))
    with pytest.raises(InputError):
        load_stock(name, folder=packed.parents[1])
    assert not mark.exists()


def test_pickled_draws_are_refused(hake, tmp_path, mark):
    file = pack(hake, tmp_path / "packed", draws=2)
    arrays = dict(np.load(file.with_name("draws.npz")))
    np.savez(file.with_name("draws.npz"), **arrays | {"a0": np.array([Marking(mark)])})
    with pytest.raises(InputError, match="not a whole file of draws"):
        load_stock(file)
    assert not mark.exists()


def test_a_user_who_trusts_the_code_writes_the_tables_in_the_experiment(hake, packed, kind, mark):
    tables = tomllib.loads(packed.read_text()) | {"draws": str(packed.with_name("draws.npz"))}
    experiment = Experiment(
        replicates=1,
        years=1,
        operating_models={"packed": {"stock": tables}},
        procedures={"mine": {"estimator": kind, "rule": "constant_f"}},
    )
    assert mark.exists()
    assert dict(experiment.procedure_for("packed", "mine").estimator) == dict(hake.estimator)

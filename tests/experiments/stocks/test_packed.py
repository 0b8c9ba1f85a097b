import json
import pickle
import shutil
from copy import copy

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import bundled, load_stock
from experiments.cli import app
from experiments.stocks.packed.packing import pack
from mse import InputError, Streams
from tests.operating_models.stocks import fished, replicate_of

HAKE = bundled.stocks()["hake"].parent
WITH_DATA = '\n[data]\ncatch = "catch.csv"\nindex = { file = "index.csv" }\n'


@pytest.fixture(scope="module")
def packed(hake, tmp_path_factory):
    return pack(hake, tmp_path_factory.mktemp("packed") / "hake", draws=12)


@pytest.fixture
def with_data(packed, tmp_path):
    folder = shutil.copytree(packed.parent, tmp_path / "hake")
    for name in ("catch.csv", "index.csv"):
        shutil.copy(HAKE / name, folder)
    (folder / "stock.toml").write_text(packed.read_text() + WITH_DATA)
    return folder


def test_each_draw_keeps_its_parameters_history_and_state(hake, packed):
    source = pickle.loads(pickle.dumps(load_stock(packed))).source
    for number in range(12):
        fitted, stored = hake.draw(Streams(0, number).generator("stock")), source.stock(number)
        for name in ("spawning_biomass", "recruitment", "catch", "fishing_mortality"):
            expected = getattr(fitted.history, name)
            assert getattr(stored.history, name) == pytest.approx(expected, rel=2e-4)
        assert stored.numbers[:, 1:] == pytest.approx(fitted.numbers[:, 1:], rel=2e-4)
        assert stored.parameters == pytest.approx(fitted.parameters, rel=2e-5)
        assert (stored.biology.weight == fitted.biology.weight).all()


def test_the_estimators_settings_come_back_the_same(hake, packed):
    assert load_stock(packed).estimator == hake.estimator


def test_it_holds_no_observations_and_simulates_them_on_the_real_calendar(hake, packed):
    stock, real = load_stock(packed), hake.observations
    assert np.isnan(stock.observations.catch).all()
    assert not stock.observations.indices
    assert all(np.isnan(each.values).all() for each in stock.unpublished.indices.values())
    assert all(np.isnan(each.proportions).all() for each in stock.unpublished.ages.values())
    seen = replicate_of(stock, 1).start().observe()
    assert seen.catch == pytest.approx(real.catch, rel=2e-4)
    assert seen.ages["fishery"].years.tolist() == real.ages["fishery"].years.tolist()
    for name, index in real.indices.items():
        assert seen.indices[name].years.tolist() == index.years.tolist()
        assert np.isfinite(seen.indices[name].values).all()


def test_real_data_can_be_put_back(hake, with_data):
    seen = replicate_of(load_stock(with_data / "stock.toml"), 1).start().observe()
    assert (seen.catch == hake.observations.catch).all()
    for name, index in hake.observations.indices.items():
        assert set(index.values) <= set(seen.indices[name].values)


@pytest.mark.parametrize(
    ("file", "edit", "message"),
    [
        ("catch.csv", lambda b: b.replace(b"\n1966,", b"\n1966,1"), "in 1966, but the draws"),
        ("catch.csv", lambda b: b + b"2010,5\n", "the fit's years, 1966 to 2009"),
        ("draws.npz", lambda b: b[: len(b) // 2], "not a whole file of draws"),
        ("draws.npz", lambda b: b[:900] + bytes(99) + b[999:], "not a whole file of draws"),
        ("draws.npz", lambda b: b"", "not a whole file of draws"),
    ],
)
def test_data_of_another_fit_and_damaged_draws_are_refused(with_data, file, edit, message):
    (with_data / file).write_bytes(edit((with_data / file).read_bytes()))
    with pytest.raises(InputError, match=message):
        load_stock(with_data / "stock.toml")


def test_draws_of_a_newer_format_say_so(with_data):
    arrays = dict(np.load(with_data / "draws.npz"))
    about = json.loads(arrays["about"].tobytes()) | {"format_version": 2}
    arrays["about"] = np.frombuffer(json.dumps(about).encode(), np.uint8)
    np.savez(with_data / "draws.npz", **arrays)
    with pytest.raises(InputError, match="newer fishmse"):
        load_stock(with_data / "stock.toml")


def test_a_stock_without_ages_packs_too(tmp_path):
    stock = copy(load_stock("lingcod-3c"))
    stock.conditioning = "mode"
    original, again = (
        fished(replicate_of(each, 5), 500.0)[1]
        for each in (stock, load_stock(pack(stock, tmp_path / "lingcod")))
    )
    np.testing.assert_allclose(again, original, rtol=1e-12)


def test_the_commands_pack_a_fit_report_it_as_stored_and_overwrite_nothing(hake, tmp_path):
    def mse(*arguments):
        return CliRunner().invoke(app, [str(each) for each in arguments])

    file = tmp_path / "packed/stock.toml"
    assert mse("pack", "hake", "--out", file.parent, "--draws", 3).exit_code == 0
    shown = mse("fit", file, "--json")
    assert json.loads(shown.stdout)["quantities"] == pytest.approx(hake.fit.quantities)
    assert "nothing was fitted just now" in shown.stderr
    for refused in (
        mse("pack", "hake", "--out", file.parent),
        mse("fit", file, "--retrospective", 2),
        mse("fit", file, "--method", "nuts"),
    ):
        assert refused.exit_code == 2
    assert file.exists()

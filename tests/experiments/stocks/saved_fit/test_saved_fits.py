import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from estimators import CatchAtAge, PosteriorSettings
from experiments import Stock, bundled, load_stock
from experiments.running.provenance import describe
from experiments.stocks.saved_fit.layout import variable_name
from experiments.stocks.saved_fit.plain import from_plain, to_plain
from mse import InputError

SHORT = {"draws": 200, "warm_up": 100}


def pasts(stock):
    return [
        stock.draw(np.random.default_rng(n)).history.spawning_biomass.tolist() for n in range(4)
    ]


@pytest.fixture(scope="module")
def lingcod():
    return load_stock("lingcod-3c").sampled(**SHORT)


@pytest.fixture(scope="module")
def original(lingcod, tmp_path_factory):
    lingcod.save(path := tmp_path_factory.mktemp("saved") / "fit.zarr", posterior=True)
    return path


@pytest.fixture
def saved(original, tmp_path):
    return shutil.copytree(original, tmp_path / "fit.zarr")


def edit(file, change):
    content = json.loads(file.read_text())
    change(content)
    file.write_text(json.dumps(content))


def test_xarray_opens_it_with_units_and_long_names(lingcod, original):
    data = xr.open_zarr(original)
    assert (data.attrs["format_version"], data.attrs["converged"]) == (2, True)
    assert np.array_equal(data["K"], lingcod.posterior.draws["K"])
    assert np.array_equal(data["spawning_biomass"].sel(year=2009), lingcod.posterior.biomass[:, -1])
    assert data["K"].units == data["replacement_yield"].units == "t"
    assert all(each.attrs["units"] and each.attrs["long_name"] for each in data.variables.values())


def test_a_saved_posterior_gives_the_same_draws(lingcod, original):
    opened = load_stock(original)
    assert pasts(opened) == pasts(lingcod.posterior)
    assert opened.posterior.diagnostics == lingcod.posterior.diagnostics
    assert opened.fit.quantities == lingcod.fit.quantities
    assert opened.estimator == lingcod.estimator


def test_a_saved_mode_gives_the_same_laplace_draws(hake, tmp_path):
    hake.save(tmp_path / "hake")
    assert pasts(load_stock(tmp_path / "hake")) == pasts(hake)
    assert xr.open_zarr(tmp_path / "hake")["msy"].values == hake.fit.quantities["msy"]


def test_draws_of_a_model_that_is_adjusted_for_sampling_are_opened_with_that_model(hake, tmp_path):
    estimator = CatchAtAge()
    settings = PosteriorSettings(draws=20, chains=1, warm_up=50, most_effort=1)
    stock = Stock(name="x", observations=hake.observations, estimator=estimator, posterior=settings)
    assert stock.fit._model.for_sampling() is not stock.fit._model
    stock.save(tmp_path / "fit", posterior=True)
    assert np.array_equal(load_stock(tmp_path / "fit").posterior.biomass, stock.posterior.biomass)


def test_a_saved_composite_gives_the_same_draws(lingcod, tmp_path):
    composite = Stock.pool([lingcod, lingcod.sampled(seed=2, draws=400)])
    composite.save(tmp_path / "both")
    assert pasts(load_stock(tmp_path / "both")) == pasts(composite)
    assert np.bincount(xr.open_zarr(tmp_path / "both")["fit"]).tolist() == [200, 200]


def test_fits_of_other_data_cannot_be_pooled(lingcod, hake):
    with pytest.raises(InputError, match="number 2 is Tinss on 1966 to 2009"):
        Stock.pool([lingcod, hake])


@pytest.mark.parametrize("name", bundled.stocks())
def test_every_bundled_stocks_data_and_settings_survive_json(name):
    stock = load_stock(name)
    if isinstance(stock, Stock):
        plain = [to_plain(stock.observations), stock.estimator.model_dump(mode="json")]
        data, settings = json.loads(json.dumps(plain, allow_nan=False))
        assert describe(from_plain(data)) == describe(stock.observations)
        assert describe(type(stock.estimator)(**settings)) == describe(stock.estimator)


def test_a_fit_that_was_saved_in_format_1_still_opens(tmp_path):
    """Never write this file again: it stands for the fits that users have kept."""
    zipfile.ZipFile(Path(__file__).with_name("format_1.zip")).extractall(tmp_path)
    stock, stored = load_stock(tmp_path), xr.open_zarr(tmp_path)
    assert stock.posterior.biomass == pytest.approx(stored["spawning_biomass"].values, rel=1e-6)
    assert stock.draw(np.random.default_rng(0)).history.years[0] == 1966


def test_a_fit_that_was_saved_in_format_2_still_opens(tmp_path):
    """Nor this one. It has a fitted SD of recruitment, and fishing rates as parameters."""
    zipfile.ZipFile(Path(__file__).with_name("format_2.zip")).extractall(tmp_path)
    opened, stored = load_stock(tmp_path).fit, xr.open_zarr(tmp_path).attrs
    for name in ("quantities", "standard_errors"):
        found = {each: getattr(opened, name)[each] for each in stored[name]}
        assert found == pytest.approx(stored[name], rel=1e-4)


def test_a_newer_format_asks_for_an_upgrade(saved):
    edit(saved / "zarr.json", lambda root: root["attributes"].update(format_version=3))
    with pytest.raises(InputError, match=r"fit.zarr: .*format 3 by a newer fishmse.*upgrade"):
        load_stock(saved)


def test_a_fit_with_a_piece_missing_is_refused(saved):
    shutil.rmtree(saved / "fits/0/draws/c")
    with pytest.raises(InputError, match="damaged"):
        load_stock(saved)


def test_values_that_no_longer_give_the_saved_biomass_are_refused(saved):
    def change(root):
        root["consolidated_metadata"]["metadata"]["fits/0"]["attributes"]["facts"]["biomass"] *= (
            1.01
        )

    edit(saved / "zarr.json", change)
    with pytest.raises(InputError, match="the model or the store has changed"):
        load_stock(saved)


def test_only_an_earlier_fit_is_ever_replaced(lingcod, saved):
    lingcod.save(saved)
    assert "draw" not in xr.open_zarr(saved).dims
    (notes := saved / "notes.txt").write_text("mine")
    for path in (saved, notes, saved.parent):
        with pytest.raises(InputError, match="left as it is"):
            lingcod.save(path)
    assert notes.read_text() == "mine"
    assert list(saved.parent.iterdir()) == [saved]


def test_any_series_name_becomes_a_safe_and_distinct_variable():
    assert variable_name("q.../Relevé 1", []) == "q____Relev__1"
    assert variable_name("q.a", ["q_A"]) == "q_a_"

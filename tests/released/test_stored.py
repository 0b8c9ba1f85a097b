"""The second promise: what a release stored opens whole, reports and extends."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import experiments
from experiments import Results, load_experiment, load_stock, report, run
from experiments.cli import app
from experiments.packages import PACKAGES
from experiments.running.corrections import REVISION
from experiments.running.provenance import describe
from mse import InputError
from tests.other_processors import assert_kept


def files(store):
    return {path: path.read_bytes() for path in Path(store).rglob("*") if path.is_file()}


@pytest.mark.slow
def test_a_store_is_extended_as_if_it_had_been_run_at_once(users_folder, client):
    before = xr.open_zarr("unfitted.zarr").load()
    more = load_experiment("unfitted.toml", replicates=4)
    extended = run(more, "unfitted.zarr", client=client, progress=False).dataset.load()
    assert extended["complete"].all()
    assert extended.attrs["revision"] == REVISION
    assert_kept(extended.isel(replicate=slice(3)), before)
    fresh = run(more, "fresh.zarr", client=client, progress=False).dataset.load()
    for name in ("spawning_biomass", "catch", "recruitment"):
        xr.testing.assert_allclose(extended[name], fresh[name], rtol=1e-3)


@pytest.mark.slow
def test_a_store_is_extended_by_a_file_in_todays_names(users_folder, client):
    text = Path("unfitted.toml").read_text()
    renamed = {"sigma = 0.5": "sd = 0.5", "over = 3": "duration = 3"}
    renamed |= {"observations =": "recent =", "lag =": "recruitment_age ="}
    for old, new in renamed.items():
        assert old in text
        text = text.replace(old, new)
    Path("unfitted.toml").write_text(text)
    more = load_experiment("unfitted.toml", replicates=4)
    assert run(more, "unfitted.zarr", client=client, progress=False).dataset["complete"].all()

    Path("unfitted.toml").write_text(text.replace("recent = 3", "recent = 4"))
    with pytest.raises(InputError, match=r"slope\.rule\.recent: 3 in the store, 4 now"):
        run(load_experiment("unfitted.toml"), "unfitted.zarr", client=client, progress=False)


@pytest.mark.slow
def test_a_store_is_reported_in_todays_names_but_for_its_plug_ins(users_folder):
    page = report("results.zarr", procedures=["slope"], operating_models=["cycles"]).read_text()
    assert "sd_below = 0.4" in page
    assert "after = 1, duration = 3" in page
    assert "sigma = 0.4, over = 7" in page
    assert "before this was corrected" not in report("unfitted.zarr").read_text()


@pytest.mark.slow
def test_a_store_on_a_saved_fit_is_the_same_experiment_though_it_predates_a_correction(
    users_folder, client
):
    quietly = {"client": client, "progress": False}
    again = run(load_experiment("experiment.toml"), "results.zarr", **quietly)
    assert again.dataset["complete"].all()
    with pytest.raises(InputError, match="on saved and 2 more were made before this was corrected"):
        run(load_experiment("experiment.toml", replicates=4), "results.zarr", **quietly)


@pytest.mark.parametrize("fit", ["fit.zarr", "robust-fit.zarr"])
def test_a_saved_fit_has_its_stored_values_though_a_new_search_may_end_elsewhere(users_folder, fit):
    opened, stored = load_stock(fit).fit, xr.open_zarr(fit).attrs
    for name in ("quantities", "standard_errors"):
        found = {each: getattr(opened, name)[each] for each in stored[name]}
        assert found == pytest.approx(stored[name], rel=1e-4)


@pytest.mark.slow
def test_a_saved_fit_is_reported_in_todays_names(users_folder, client):
    quickly = {"replicates": 20, "years": 2, "client": client, "progress": False}
    assert "added_sd.acoustic_late" in report("fit.zarr", **quickly).read_text()


def test_a_packed_stock_has_its_draws_and_its_estimator(users_folder):
    packed, fitted = load_stock("packed/stock.toml"), load_stock("fit.zarr")
    history = packed.draw(np.random.default_rng(0)).history
    assert history.catch == pytest.approx(fitted.observations.total_catch, rel=1e-3)
    assert packed.estimator == fitted.estimator_as_saved
    assert "depletion" in CliRunner().invoke(app, ["fit", "packed/stock.toml"]).stdout


def test_nothing_stored_names_a_module(users_folder):
    documents = [path.read_text() for path in users_folder.glob("*.zarr/**/zarr.json")]
    documents += [Path("packed/stock.toml").read_text()]
    documents += [np.load("packed/draws.npz")["about"].tobytes().decode()]
    assert not re.findall(rf"\b(?:{'|'.join(PACKAGES)})\.\w+", "".join(documents))


@pytest.mark.parametrize(
    "released",
    [
        "experiments.files.experiment_file:load_experiment",
        "experiments.files.stock_file:load_stock",
        "experiments.files.tables.deviations:load_deviations",
        "experiments.reports.writing:report",
        "experiments.running.replay:replay",
        "experiments.studies.advice:advise",
        "experiments.studies.projection:project",
        "experiments.studies.study:run",
    ],
)
def test_a_plug_in_that_calls_a_function_keeps_its_description_if_that_moves(released):
    assert describe(getattr(experiments, released.partition(":")[2])) == {"kind": released}


@pytest.mark.slow
def test_results_from_before_a_correction_open_with_a_caution_and_are_not_added_to(
    users_folder, client
):
    caution = "robust on hake were made before this was corrected: a fit by the robust normal"
    assert Results("robust.zarr").table().set_index("metric")["value"]["mean_catch"] == 100_000
    assert caution in CliRunner().invoke(app, ["table", "robust.zarr"]).stdout
    assert caution in report("robust.zarr").read_text()
    for command in (["table", "robust.zarr", "--csv"], ["export", "robust.zarr", "robust.csv"]):
        assert caution in CliRunner().invoke(app, command).stderr

    with pytest.raises(InputError, match=r"recruitment_sd: 0\.75 in the store, not set now"):
        run(load_experiment("robust.toml"), "robust.zarr", client=client, progress=False)
    text = Path("robust.toml").read_text()
    Path("robust.toml").write_text(text.replace(", gears", ", recruitment_sd = 0.75, gears"))
    run(load_experiment("robust.toml"), "robust.zarr", client=client, progress=False)
    before, more = files("robust.zarr"), load_experiment("robust.toml", replicates=3)
    assert "revision" not in json.loads(Path("robust.zarr/zarr.json").read_text())["attributes"]
    with pytest.raises(InputError, match=caution):
        run(more, "robust.zarr", client=client, progress=False)
    assert files("robust.zarr") == before

    run(more, "robust.zarr", client=client, progress=False, overwrite=True)
    assert caution not in CliRunner().invoke(app, ["table", "robust.zarr"]).stdout

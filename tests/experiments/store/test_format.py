"""The stored format, as other programs and later releases meet it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from experiments import Experiment, Results, run
from mse import InputError
from tests.other_processors import as_if_made_here, assert_kept

SAMPLE = Path(__file__).with_name("version_1.zip")
"""It stands for users' stores, and is never written again. These were its settings."""
SETTINGS = {
    "seed": 5,
    "replicates": 3,
    "years": 2,
    "keep": ["numbers_at_age"],
    "operating_models": {"steady": {"stock": "hake"}},
    "procedures": {
        "fixed": {"estimator": "perfect", "rule": {"kind": "constant_catch", "catch": 50_000}}
    },
}


@pytest.fixture
def sample(tmp_path):
    shutil.unpack_archive(SAMPLE, tmp_path / "sample.zarr")
    as_if_made_here(tmp_path / "sample.zarr")
    return tmp_path / "sample.zarr"


def test_a_store_of_version_1_opens_and_is_extended(sample, client):
    table = Results(sample).table().set_index("metric")
    assert table.loc["mean_catch", ["value", "error", "replicates"]].tolist() == [50_000, 0, 3]
    before = xr.open_zarr(sample).load()
    more = Experiment(**SETTINGS | {"replicates": 5})
    after = run(more, sample, client=client, progress=False).dataset.load()
    assert after["complete"].values.tolist() == [[[True] * 5]]
    assert_kept(after.isel(replicate=slice(3)), before)


def test_a_newer_version_is_refused_with_advice(sample, project):
    root = json.loads((sample / "zarr.json").read_text())
    root["attributes"]["format_version"] = 2
    (sample / "zarr.json").write_text(json.dumps(root))
    for use in (Results, lambda out: project.run(out, overwrite=True)):
        with pytest.raises(InputError, match=r"format version 2.*upgrade"):
            use(sample)


@pytest.mark.slow
def test_xarray_opens_a_store_with_no_warning_and_nothing_of_ours(project):
    project.run(replicates=2)
    program = """if True:
        import sys, warnings, xarray as xr, zarr, dask.array
        sys.modules.update(mse=None, experiments=None)
        warnings.simplefilter("error")
        data = xr.open_zarr(sys.argv[1]).load()
        assert data.equals(xr.open_zarr(sys.argv[1], consolidated=False).load())
        assert all({"units", "long_name"} <= set(v.attrs) for v in data.variables.values())
        flags = data.fit_status.attrs
        converged = flags["flag_values"][flags["flag_meanings"].split().index("converged")]
        print(int((data.fit_status.sel(procedure="mine") == converged).sum()), data.format_version)
    """
    said = subprocess.run([sys.executable, "-P", "-c", program, project.out], capture_output=True)
    assert said.stdout.split() == [b"8", b"1"], said.stderr.decode()


def test_numbers_at_age_are_stored_on_request_and_give_the_biomass(hake, project):
    assert "numbers_at_age" not in project.run(replicates=1).dataset
    models = {"aged": {"stock": hake}}
    experiment = Experiment(**SETTINGS | {"operating_models": models})
    data = run(experiment, project.folder / "ages", client=project.client, progress=False).dataset
    aged = data.sel(operating_model="aged", procedure="fixed", year=[2010, 2011])
    numbers, biology = aged["numbers_at_age"], hake.observations.biology
    np.testing.assert_array_equal(numbers.sel(age=1), aged["recruitment"])
    fecundity = biology.fecundity(biology.weight[-1]).ravel()
    np.testing.assert_allclose(numbers.values @ fecundity, aged["spawning_biomass"], rtol=1e-12)

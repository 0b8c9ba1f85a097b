import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

from experiments.cli import app
from experiments.store import reading
from mse import InputError

IN_R = """
files <- commandArgs(TRUE)
nc <- ncdf4::nc_open(files[1])
catch <- ncdf4::ncvar_get(nc, "catch", collapse_degen = FALSE)
rows <- read.csv(files[2])
cat(dim(catch), nc$dim$procedure$vals[1], ncdf4::ncatt_get(nc, "catch", "units")$value,
    round(sum(catch[nc$dim$year$vals >= 2010, , , ], na.rm = TRUE)),
    round(sum(rows$catch[rows$period == "projection"])), is.numeric(rows$fit_on_bound))
"""


@pytest.fixture(autouse=True)
def several_slabs(monkeypatch):
    monkeypatch.setattr(reading, "_REPLICATE_YEARS_AT_ONCE", 150)


def test_csv_has_a_row_for_each_year_of_each_complete_replicate(unfinished, tmp_path):
    unfinished.export(tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv")
    assert len(table) == 13 * 50
    assert set(table["operating_model"]) == {"'=1+1"}
    assert set(table["fit_status"]) == {"not_assessed"}
    small = table.query("procedure == 'small'").set_index(["replicate", "year"])
    stored = unfinished.dataset.isel(operating_model=0).sel(
        procedure="small", replicate=[0, 2, 3, 6, 7]
    )
    assert small["spawning_biomass"].tolist() == pytest.approx(
        stored["spawning_biomass"].values.ravel(), rel=1e-14
    )
    assert small["bmsy"].tolist() == pytest.approx(stored["bmsy"].values.repeat(50), rel=1e-14)
    assert small.loc[0, "period"].loc[2009:2010].tolist() == ["history", "projection"]


def test_netcdf_is_the_store_with_unfinished_replicates_missing(unfinished, tmp_path):
    unfinished.export(tmp_path / "out.nc")
    stored = unfinished.dataset
    with xr.open_dataset(tmp_path / "out.nc") as exported:
        assert exported["procedure"].values.tolist() == stored["procedure"].values.tolist()
        np.testing.assert_array_equal(exported["complete"], stored["complete"])
        for name in ("spawning_biomass", "tac", "fit_status"):
            np.testing.assert_array_equal(exported[name], stored[name].where(stored["complete"]))
            assert exported[name].attrs["units"] == stored[name].attrs["units"]


def test_r_opens_both(unfinished, tmp_path):
    check = ["Rscript", "-e", "library(ncdf4)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        pytest.skip("R with ncdf4 is not installed")
    files = [str(tmp_path / name) for name in ("out.nc", "out.csv")]
    for file in files:
        assert CliRunner().invoke(app, ["export", str(unfinished.path), file]).exit_code == 0
    (script := tmp_path / "read.R").write_text(IN_R)
    done = subprocess.run(["Rscript", script, *files], capture_output=True, text=True, check=True)
    total = 6 * (5 * 1000 + 8 * 2000)
    assert done.stdout == f"50 8 3 1 small t {total} {total} TRUE"


def test_only_the_variables_that_are_named(loop, tmp_path):
    loop.export(tmp_path / "out.csv", ["catch"])
    header = (tmp_path / "out.csv").read_text().partition("\n")[0]
    assert header == "operating_model,procedure,replicate,year,period,catch"


@pytest.mark.parametrize(
    ("name", "variables", "complaint"),
    [
        ("mine.csv", None, "exists already"),
        ("out.xlsx", None, "must end in .csv or .nc"),
        ("out.nc", ["cach"], "no 'cach'.*catch"),
    ],
)
def test_what_is_refused_leaves_the_folder_as_it_was(loop, tmp_path, name, variables, complaint):
    (tmp_path / "mine.csv").write_text("mine")
    with pytest.raises(InputError, match=complaint):
        loop.export(tmp_path / name, variables)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files")
@pytest.mark.parametrize(("name", "room"), [("out.nc", 0), ("out.nc", 20_000), ("out.csv", 20_000)])
def test_a_file_with_no_room_is_refused_with_the_cause(loop, tmp_path, name, room):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    program = f"{limit}; from experiments.cli import main; main()"
    command = [sys.executable, "-B", "-c", program, "export", loop.path, tmp_path / name]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stderr == f"Error: cannot write {tmp_path / name}: File too large\n"
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])

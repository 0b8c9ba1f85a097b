"""The package as users get it: installed, and far from this checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import xarray as xr

pytestmark = pytest.mark.slow

PROJECT = Path(__file__).parents[1]

OWN_ESTIMATOR = """
from mse import Estimate

class Guess:
    def estimate(self, observations, context):
        return Estimate(spawning_biomass=1e6, b0=2e6, bmsy=8e5, fmsy=0.125, msy=1e5)
"""
OWN_EXPERIMENT = """
replicates = 4
years = 2
operating_models.hake.stock = "hake"
procedures.guess = { estimator.kind = "estimators.py:Guess", rule.kind = "constant_f" }
"""


def call(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done


def install(source, folder):
    """Into a new environment that borrows only the dependencies from this one."""
    venv.create(folder)
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = shutil.which("python", path=paths["scripts"])
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    call(python, "-m", "pip", "install", *offline, source, cwd=folder)
    return shutil.which("mse", path=paths["scripts"])


@pytest.fixture(scope="module")
def mse_from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, PROJECT, cwd=folder)
    return install(next(folder.glob("*.whl")), folder / "environment")


def test_the_example_runs_in_an_empty_folder(mse_from_wheel, tmp_path):
    done = call(mse_from_wheel, "run", "hake", "--replicates", "2", cwd=tmp_path)
    assert "P(critical zone)" in done.stdout
    assert xr.open_zarr(tmp_path / "hake.zarr")["complete"].all()

    again = call(mse_from_wheel, "run", "hake", "--replicates", "2", "--out", "b", cwd=tmp_path)
    assert "Compiling" in done.stderr
    assert "Compiling" not in again.stderr


def test_a_users_own_estimators_file_is_a_plug_in_and_breaks_nothing(mse_from_wheel, tmp_path):
    (tmp_path / "estimators.py").write_text(OWN_ESTIMATOR)
    (tmp_path / "own.toml").write_text(OWN_EXPERIMENT)
    call(mse_from_wheel, "run", "own.toml", "--workers", "2", cwd=tmp_path)
    assert (xr.open_zarr(tmp_path / "own.zarr")["tac"].sel(year=[2010, 2011]) == 125_000).all()


@pytest.mark.skipif(not (PROJECT / ".git").exists(), reason="this copy is not a git checkout")
def test_it_installs_from_a_git_url_with_its_bundled_files(tmp_path):
    mse = install(f"git+{PROJECT.as_uri()}", tmp_path / "environment")
    assert "Pacific hake" in call(mse, "list", cwd=tmp_path).stdout

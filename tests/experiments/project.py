"""A user's folder, for the tests that run, stop and resume an experiment."""

import textwrap
from pathlib import Path

import xarray as xr

from experiments import load_experiment, run

RULE = """
    from pathlib import Path

    class Rule:
        '''Takes a tenth of the stock, and first runs mischief.py, if its folder has one.'''

        def __init__(self, folder, rate=0.1):
            self.folder, self.rate = folder, rate

        def advise(self, estimate, observations, context):
            folder = Path(self.folder)
            if context.year == 2010:
                with open(folder / "calls", "a") as log:
                    log.write(f"{context.seed}\\n")
                if (folder / "mischief.py").exists():
                    calls = len((folder / "calls").read_text().split())
                    exec((folder / "mischief.py").read_text(), locals())
            return self.rate * estimate.spawning_biomass
"""
EXPERIMENT = """
    seed = 3
    replicates = 12
    years = 4

    [operating_models.steady]
    stock = "hake"

    [procedures.mine]
    estimator = {{ kind = "perfect" }}
    rule = {{ kind = "estimators.py:Rule", folder = '{folder}' }}

    [procedures.closed]
    rule = {{ kind = "constant_catch", catch = 0 }}
"""


class Project:
    """A folder with an experiment, whose plug-in counts its replicates and can be led astray."""

    def __init__(self, folder, client):
        self.folder, self.client = Path(folder), client
        self.file, self.out = self.folder / "study.toml", self.folder / "study.zarr"
        # Under the names of two of our packages, which no process may take them for.
        (self.folder / "estimators.py").write_text(textwrap.dedent(RULE))
        (self.folder / "mse.py").write_text("raise SystemExit('the wrong mse was imported')")
        self.file.write_text(textwrap.dedent(EXPERIMENT).format(folder=self.folder))

    def edit(self, old, new, file="study.toml"):
        text = (self.folder / file).read_text()
        assert old in text
        (self.folder / file).write_text(text.replace(old, new))

    def add(self, text):
        self.file.write_text(self.file.read_text() + textwrap.dedent(text))

    def mischief(self, code):
        (self.folder / "mischief.py").write_text("import os, time\n" + textwrap.dedent(code))

    def run(self, out=None, replicates=None, **options):
        options = (
            {"progress": False}
            | ({} if "workers" in options else {"client": self.client})
            | options
        )
        return run(load_experiment(self.file, replicates=replicates), out or self.out, **options)

    def calls(self):
        """The seeds of the replicates that the plug-in has begun since this was last asked."""
        log = self.folder / "calls"
        seeds = log.read_text().split() if log.exists() else []
        log.unlink(missing_ok=True)
        return seeds

    def data(self):
        return xr.open_zarr(self.out, chunks=None).load()

    def files(self):
        return {path: path.read_bytes() for path in self.out.rglob("*") if path.is_file()}

    def assert_as_if_run_at_once(self, replicates=None):
        self.mischief("")
        fresh = self.run(self.folder / "fresh.zarr", replicates, overwrite=True).dataset.load()
        assert fresh["complete"].all()
        xr.testing.assert_equal(self.data(), fresh)

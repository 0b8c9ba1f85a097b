"""A result depends on the seed and the replicate, and on nothing else about the run."""

import pytest
import xarray as xr

from experiments import Experiment, run

pytestmark = pytest.mark.slow

TINSS = {"estimator": {"kind": "tinss"}, "rule": {"kind": "forty_ten"}}
CLOSED = {"rule": {"kind": "constant_catch", "catch": 0}}


@pytest.fixture(scope="module")
def results(hake, tmp_path_factory):
    def results(workers=1, **changes):
        episodic = {"kind": "episodic", "frequency": 0.1, "size": 8, "sd": 0.6}
        model = {"stock": hake, "recruitment": episodic, "implementation": {"sd": 0.1}}
        settings = {"seed": 7, "replicates": 5, "years": 4, "procedures": {"tinss": TINSS}}
        experiment = Experiment(operating_models={"episodic": model}, **settings | changes)
        out = tmp_path_factory.mktemp("run") / "results.zarr"
        run(experiment, out, workers=workers, progress=False)
        return xr.open_zarr(out).load()

    return results


@pytest.fixture(scope="module")
def reference(results):
    return results()


def test_two_workers_give_the_bits_of_one(results, reference):
    assert reference["complete"].all()
    xr.testing.assert_equal(results(workers=2), reference)


def test_more_procedures_replicates_and_years_change_nothing_already_there(results, reference):
    larger = results(procedures={"closed": CLOSED, "tinss": TINSS}, replicates=61, years=5)
    shared = {name: reference[name].values for name in ("procedure", "replicate", "year")}
    # The last assessment is a later one in a longer run.
    revised = "revised_spawning_biomass"
    xr.testing.assert_equal(larger.sel(shared).drop_vars(revised), reference.drop_vars(revised))
    # Every procedure meets the same luck.
    luck = larger["recruitment_deviation"]
    assert luck.sel(procedure="closed", drop=True).equals(luck.sel(procedure="tinss", drop=True))


def test_neighbouring_seeds_share_no_replicate(results, reference):
    both = xr.concat([reference, results(seed=8)], "replicate", data_vars="minimal")
    for drawn in (both["b0"], both["recruitment_deviation"].sel(year=[2000, 2011])):
        assert len(set(drawn.values.ravel())) == drawn.size

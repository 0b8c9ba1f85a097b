import pytest
from distributed import Client

from experiments import Experiment, run


@pytest.fixture(scope="package")
def client():
    """A worker in this process, which spares each small run the start of another."""
    with Client(
        processes=False,
        protocol="tcp://",
        n_workers=1,
        threads_per_worker=1,
        dashboard_address="127.0.0.1:0",
        host="127.0.0.1",
        set_as_default=False,
    ) as client:
        yield client


@pytest.fixture(scope="package")
def study(client, tmp_path_factory):
    def study(out=None, **settings):
        out = out or tmp_path_factory.mktemp("study") / "results.zarr"
        return run(Experiment(**settings), out, client=client, progress=False)

    return study

from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def external():
    """Other projects' public data files, which are kept beside the project and not in it."""
    folder = SHARED / "external"
    if not folder.is_dir():
        pytest.skip(f"other projects' data files are not at {folder}")
    return folder


@pytest.fixture(scope="session")
def hake():
    """The bundled stock, which is fitted once."""
    from experiments import load_stock

    return load_stock("hake")


@pytest.fixture(scope="session")
def client():
    """A worker in this process, which spares each small run the start of another."""
    from distributed import Client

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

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

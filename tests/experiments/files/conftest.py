import pytest

from experiments.files.stock_data import BiologySettings, DataSettings, read_observations

CATCH = "year,catch\n1990,10\n1991,20\n1992,30\n1993,40\n"


@pytest.fixture
def read(tmp_path):
    """Read observations from tables written out in place: a text with a line end is a file."""

    def saved(given, name):
        if isinstance(given, dict):
            return {k: saved(v, name if k == "file" else k) for k, v in given.items()}
        if isinstance(given, str) and "\n" in given:
            given = given.encode()
        if isinstance(given, bytes):
            (tmp_path / f"{name}.csv").write_bytes(given)
            return f"{name}.csv"
        return given

    def read(catch=CATCH, biology=None, **data):
        settings = DataSettings(**saved({"catch": catch, **data}, ""))
        life = biology and BiologySettings(**saved(biology, ""))
        return read_observations(settings, life, tmp_path)

    return read

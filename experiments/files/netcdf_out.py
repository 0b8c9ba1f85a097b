"""Writing NetCDF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_PROBE_BYTES = 2**22


@contextmanager
def new_netcdf(path: Path) -> Iterator[Any]:
    """The library calls a full disk an "HDF error", or a lack of permission. The disk is asked."""
    import netCDF4

    try:
        with netCDF4.Dataset(path, "w") as file:
            yield file
    except (OSError, RuntimeError) as error:
        with path.open("ab") as probe:
            probe.write(bytes(_PROBE_BYTES))
        raise OSError(str(error)) from None

"""The versions of the software, as stored files record them."""

import platform
from importlib import metadata

_LIBRARIES = ("fishmse", "numpy", "scipy", "numba", "dask", "distributed", "zarr", "xarray")


def versions() -> dict[str, str]:
    """Of Python and of the packages that compute and store results."""
    return {"python": platform.python_version(), **{name: version_of(name) for name in _LIBRARIES}}


def version_of(package: str) -> str:
    """It is "unknown" for one that is not installed."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"

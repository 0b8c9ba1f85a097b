"""The draws of a NetCDF file or an xarray dataset, one at a time."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from experiments.files.toml_file import problems_of
from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.history import history_in
from experiments.importers.arrays.source import Source, library_faults
from mse.contracts.given_history import GivenHistory
from mse.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_LATER = (b"CDF\x05", b"\x89HDF")


def find_arrays(path: Path) -> Path | None:
    """The path, if it is such a file."""
    return path if path.suffix.lower() in (".nc", ".nc4") and path.is_file() else None


def is_dataset(value: object) -> TypeGuard["xr.Dataset"]:
    """Without importing xarray, which whoever holds a dataset has done already."""
    return "xarray" in sys.modules and isinstance(value, sys.modules["xarray"].Dataset)


def read_arrays(path: Path) -> Iterator[GivenHistory]:
    """The file stays open until the last draw is read."""
    with problems_of(path), _opened(path) as (dataset, groups):
        named = f"{', '.join(groups):.200}"
        if groups and "numbers" not in (str(name).lower() for name in dataset.variables):
            raise InputError(
                f"numbers is not at the top of the file, and its groups are not read: {named}. "
                "Write the arrays with no group"
            )
        notes = [f"The file's groups are not read: {named}."] if groups else []
        yield from histories_in(dataset, notes)


def histories_in(dataset: "xr.Dataset", notes: Sequence[str] = ()) -> Iterator[GivenHistory]:
    """Draws are counted from one."""
    with library_faults():
        source = Source(dataset, notes)
    for number in range(draws := source.sizes.get("draw", 1)):
        try:
            history = history_in(Draw(source, number))
        except InputError as error:
            raise InputError(f"draw {number + 1}: {error}" if draws > 1 else error) from None
        yield history


@contextmanager
def _opened(path: Path) -> Iterator[tuple["xr.Dataset", list[str]]]:
    """The top of the file, and the names of its groups."""
    import netCDF4  # They are slow to import, and most stocks do not need them.
    import xarray as xr

    with library_faults():
        with path.open("rb") as file:
            mark = file.read(4)
        if mark not in (*_CLASSIC, *_LATER):
            raise InputError("this is not a NetCDF file")
        groups = []
        if mark not in _CLASSIC:
            with netCDF4.Dataset(path.resolve()) as whole:
                groups = list(whole.groups)
        # netCDF4 would read zeros past the end of a classic file that was cut short.
        engine: Any = "scipy" if mark in _CLASSIC else "netcdf4"
        dataset = xr.open_dataset(
            path.resolve(),
            engine=engine,
            cache=False,
            create_default_indexes=False,
            concat_characters=False,
            decode_coords=False,
            decode_times=False,
            decode_timedelta=False,
        )
    with dataset:
        yield dataset, groups

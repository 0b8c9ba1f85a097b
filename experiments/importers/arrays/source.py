"""A dataset whose names, dimensions and size have been checked, read a few draws at a time."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

import numpy as np

from experiments.importers.arrays import labels, layout
from experiments.importers.arrays.layout import LONGEST, NAMED, VARIABLES
from experiments.importers.arrays.units import Units
from mse.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

MOST_IN_DRAW = 20_000_000
_MOST_IN_CHUNK = 100_000_000
_READ_AT_ONCE = 250_000
_NEVER_WRITTEN, _NEXT_TO_NOTHING = 9.9e36, 1e-100
_DESCRIPTIVE = {"title", "history", "source", "comment", "conventions", "institution", "references"}
_ELSEWHERE = {
    "stock.n": "numbers",
    "n": "numbers",
    "naa": "numbers",
    "m": "natural_mortality",
    "f": "fishing_mortality",
    "faa": "fishing_mortality",
    "harvest": "fishing_mortality",
    "mat": "maturity",
    "stock.wt": "weight",
    "ssb": "spawning_biomass",
    "m.spwn": "m_before_spawning",
    "harvest.spwn": "f_before_spawning",
    "iter": "draw",
}


@contextmanager
def library_faults() -> Iterator[None]:
    """The libraries have no one error for a file that is damaged."""
    try:
        yield
    except InputError:
        raise
    except (
        OSError,
        RuntimeError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        MemoryError,
    ) as error:
        raise InputError(
            f"it cannot be read, and may be damaged or cut short ({str(error).strip():.200})"
        ) from None


class Source:
    """A global attribute serves as a variable with no dimensions."""

    def __init__(self, dataset: "xr.Dataset", notes: Collection[str] = ()) -> None:
        self.notes = list(notes)
        given = self._by_name(dataset)
        self.sizes = {
            str(name): size
            for each in given.values()
            for name, size in each.sizes.items()
            if name in LONGEST
        }
        for name, size in self.sizes.items():
            if not 1 <= size <= LONGEST[name]:
                raise InputError(
                    f"the dimension {name} has {size:,} places; expected 1 to {LONGEST[name]:,}"
                )
        self.labels: dict[str, np.ndarray] = {}
        self._order: dict[str, np.ndarray] = {}
        for name in LONGEST:
            self._label(name, given.pop(f"{name}_name", given.pop(name, None)))
        self._variables = self._checked(given)
        self.units = Units(self._variables)
        self._blocks: dict[str, tuple[int, np.ndarray]] = {}
        values = sum(math.prod(self.shape_of(name)) for name in {*given, "selectivity"})
        if values > MOST_IN_DRAW:
            raise InputError(f"a draw has {values:,} values, and the limit is {MOST_IN_DRAW:,}")

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def is_by(self, name: str, dimension: str) -> bool:
        """Whether a variable was given with a dimension."""
        return name in self and dimension in self._variables[name].dims

    def shape_of(self, name: str) -> tuple[int, ...]:
        """In one draw, with every dimension that it may have."""
        return tuple(self.sizes.get(each, 1) for each in VARIABLES[name].dimensions)

    def values(self, name: str, draw: int) -> np.ndarray:
        """In our order and our unit, with a length of one for each dimension that it lacks."""
        variable = self._variables[name]
        draws = variable.sizes.get("draw", 1)
        at_once = max(_READ_AT_ONCE * draws // variable.size, 1)
        block, place = divmod(draw if draws > 1 else 0, at_once)
        if self._blocks.get(name, (-1,))[0] != block:
            rows = {"draw": slice(block * at_once, (block + 1) * at_once)}
            self._blocks[name] = block, self._read(name, variable.isel(rows, missing_dims="ignore"))
        return self._blocks[name][1][place, ...]

    def _read(self, name: str, variable: "xr.Variable") -> np.ndarray:
        declared = VARIABLES[name]
        dimensions = ("draw", *declared.dimensions)
        with library_faults():
            values = variable.compute().transpose(*dimensions, missing_dims="ignore").values
        values = values.reshape([variable.sizes.get(each, 1) for each in dimensions])
        for axis, each in enumerate(declared.dimensions, 1):
            if each in variable.dims:
                values = values.take(self._order[each], axis=axis)
        if declared.kind == "text":
            return values
        values = np.where(np.isnan(values), np.nan, values).astype(float)  # R's NA signals.
        values[(values > _NEVER_WRITTEN) & (values < 1e37)] = np.nan
        values[np.abs(values) < _NEXT_TO_NOTHING] = 0.0  # Or a ratio to it would overflow.
        with np.errstate(over="ignore"):
            return values * self.units.factors[name]

    def _by_name(self, dataset: "xr.Dataset") -> dict[str, "xr.Variable"]:
        """Names in lower case, without the dimensions of one place that FLR and others carry."""
        import xarray as xr

        attributes = {str(name).lower(): value for name, value in dataset.attrs.items()}
        version = attributes.pop(layout.VERSION_ATTRIBUTE, layout.VERSION)
        if str(np.squeeze(version)).removesuffix(".0") != str(layout.VERSION):
            raise InputError(
                f"{layout.VERSION_ATTRIBUTE} is {version}, and this release reads version "
                f"{layout.VERSION} of the layout"
            )
        spelt = [str(name).lower() for name in {*dataset.variables, *dataset.dims}]
        if twice := [each for each in spelt if spelt.count(each) > 1]:
            raise InputError(f"{twice[0]} is there twice, in different letter cases")
        given = {}
        for name, variable in dataset.variables.items():
            if math.prod(variable.encoding.get("chunksizes") or ()) > _MOST_IN_CHUNK:
                raise InputError(f"{name} has chunks past the limit of {_MOST_IN_CHUNK:,} values")
            if len(set(variable.dims)) < variable.ndim:
                raise InputError(f"{name} has a dimension twice: {variable.dims}")
            labelled = str(name).lower().removesuffix("_name")
            if labelled in LONGEST or not {name, labelled} & set(dataset.dims):
                variable = variable.to_base_variable().copy(deep=False)
                variable.dims = tuple(str(each).lower() for each in variable.dims)
                idle = [d for d, size in variable.sizes.items() if size == 1 and d not in LONGEST]
                given[str(name).lower()] = variable.isel(dict.fromkeys(idle, 0))
        for name, value in attributes.items():
            if name in given:
                raise InputError(f"{name} is both a variable and a global attribute; keep one")
            if name in VARIABLES and np.size(value) == 1:
                given[name] = xr.Variable((), np.squeeze(value))
            elif name in VARIABLES:
                by = ", ".join(("draw", *VARIABLES[name].dimensions))
                raise InputError(
                    f"the global attribute {name} has {np.size(value):,} values, and can hold only "
                    f"one. Make it a variable, with its dimensions named from: {by}"
                )
            elif get_close_matches(name, VARIABLES, cutoff=0.8):
                raise InputError(
                    f"the global attribute {name} is not a variable of the layout."
                    + _nearest(name, VARIABLES)
                )
            elif name not in _DESCRIPTIVE:
                self.notes.append(f"The global attribute {name} is not read.")
        return given

    def _label(self, name: str, given: "xr.Variable | None") -> None:
        if name in NAMED:
            self.labels[name], self._order[name] = labels.named(
                name, given, self.sizes.get(name, 1)
            )
        elif name != "draw" and name in self.sizes:
            self.labels[name], self._order[name] = labels.numbered(name, given)

    def _checked(self, given: dict[str, "xr.Variable"]) -> dict[str, "xr.Variable"]:
        """Every fault of form is reported at once."""
        faults, checked = [], {}
        for name, variable in given.items():
            try:
                checked[name] = self._in_form(name, variable)
            except InputError as error:
                faults.append(str(error))
        for options in [
            ("numbers",),
            ("natural_mortality",),
            ("fishing_mortality", "fleet_f"),
            ("weight",),
            ("maturity", "fecundity"),
        ]:
            if not given.keys() & options:
                faults.append(f"{' or '.join(options)} is missing")
        if faults:
            raise InputError("\n".join(faults[:30]))
        return checked

    def _in_form(self, name: str, variable: "xr.Variable") -> "xr.Variable":
        if (declared := VARIABLES.get(name)) is None:
            raise InputError(f"{name} is not a variable of the layout.{_nearest(name, VARIABLES)}")
        is_text = variable.dtype.kind in "OSUT"
        if is_text != (declared.kind == "text") or variable.dtype.kind in "cmMV":
            wanted = "text" if declared.kind == "text" else "numbers"
            raise InputError(f"{name} holds {variable.dtype}; expected {wanted}")
        variable = labels.text_of(name, variable) if is_text else variable
        allowed = ("draw", *declared.dimensions)
        for each in map(str, variable.dims):
            if each not in allowed:
                hint = "" if each in LONGEST else _nearest(each, allowed)
                raise InputError(
                    f"{name} is by {each}, but can only be by {', '.join(allowed)}.{hint}"
                )
        for each in declared.keeps.split():
            if each not in variable.dims and self.sizes.get(each, 1 if each in NAMED else 2) > 1:
                raise InputError(f"{name} must be by {each}; give it a dimension of that name")
        labels.factor_of(name, variable, declared.unit)
        return variable


def _nearest(name: str, known: Collection[str]) -> str:
    near = [_ELSEWHERE[name]] if _ELSEWHERE.get(name) in known else get_close_matches(name, known)
    return f" Did you mean {near[0]!r}?" if near else ""

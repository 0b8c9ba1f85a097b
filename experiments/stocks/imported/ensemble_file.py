"""The table of an ensemble."""

import glob
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from experiments.files.messages import counted, tell
from experiments.files.paths import path_in
from experiments.importers.formats import find_output
from experiments.stocks.imported.ensemble import mismatches
from experiments.stocks.imported.fit_file import FitFile, read_fit
from experiments.stocks.imported.member import Member, own_member
from experiments.stocks.imported.stock import ImportedStock, how_to_accept, named, refusals_of
from experiments.stocks.stock import Stock
from mse.errors import InputError
from mse.settings import NonNegative, Settings

MOST_MEMBERS = 5_000
_SECONDS_BETWEEN_WORDS = 15


class EnsembleFile(Settings):
    """Several fits as one stock. Each replicate is one of them, with that one's real data."""

    description: str = ""
    """Shown in reports."""
    ensemble: Annotated[tuple[str | Path, ...], Field(min_length=1, max_length=MOST_MEMBERS)]
    """Other programs' fits, or any stocks with ages, by their paths. In a pattern such as
    "grid/*", `*` stands for any part of one name."""
    weights: tuple[Annotated[NonNegative, Field(le=1e100)], ...] | None = None
    """One for each entry of `ensemble`, on any scale; by default equal. Every match of a pattern
    has the pattern's weight."""
    guard: Annotated[bool, Field(strict=True)] = True
    """If false, a fit whose own figures we miss is accepted, with a warning."""

    @model_validator(mode="after")
    def _weighs_each_entry(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.ensemble):
            raise ValueError(
                f"weights has {counted(len(self.weights), 'value')}, and ensemble has "
                f"{len(self.ensemble):,}; give one for each entry. A pattern is one entry"
            )
        if self.weights is not None and not any(self.weights):
            raise ValueError("weights: give at least one above zero")
        return self


def read_ensemble(
    name: str, tables: Mapping[str, Any], folder: Path, load: Callable[[str], Stock]
) -> ImportedStock:
    """The stock of a table. `load` reads a member that is no other program's fit."""
    file = EnsembleFile.model_validate(tables)
    weights, faults = _weights_by_path(file, folder)
    members: list[Member] = []
    files: list[FitFile] = []
    identities: list[Any] = []
    refusals: list[str] = []
    for path, weight in _with_progress(weights):
        try:
            if output := find_output(path_in(folder, path)):
                files.append(fit := read_fit(*output))
                identity: Any = fit.sha256
                draws = named(path, fit.draws, weight)
            else:
                stock = load(path)
                identity = {"observations": stock.observations, **stock.assessment}
                draws = named(path, [own_member(path, stock)], weight)
        except InputError as error:
            faults.append(str(error) if path in str(error) else f"{path}: {error}")
            continue
        members += draws
        identities.append(identity)
        refusals += refusals_of(draws) if file.guard else []
    if faults := [*faults, *mismatches(members), *refusals]:
        lines = "\n".join(faults).replace("\n", "\n  ")
        accept = f"\n{how_to_accept()}" if refusals else ""
        raise InputError(f"these members of the ensemble cannot be used:\n  {lines}{accept}")
    total = sum(weights.values())
    shares = [float(f"{each / total:.12g}") for each in weights.values()]
    return ImportedStock(
        name=name,
        members=members,
        origin=f"an ensemble of {len(weights):,} fits" if len(weights) > 1 else "a given fit",
        identity={"ensemble": identities, "weights": shares},
        files=files,
    )


def name_of(tables: Mapping[str, Any]) -> str:
    """For an ensemble that is written in place; empty for any other stock."""
    entries = tables.get("ensemble")
    if not isinstance(entries, list | tuple):
        return ""
    return " + ".join(
        [*map(str, entries[:2]), *[f"{len(entries) - 2:,} more"] * (len(entries) > 2)]
    )


def _weights_by_path(file: EnsembleFile, folder: Path) -> tuple[dict[str, float], list[str]]:
    """Of the members that count, and a line for each entry that is at fault."""
    weights, seen, faults = dict[str, float](), dict[str, str](), list[str]()
    entries = map(str, file.ensemble)
    for entry, weight in zip(entries, file.weights or [1.0] * len(file.ensemble), strict=True):
        paths = _matches(entry, folder)
        if not paths:
            faults.append(f"{entry}: nothing in {folder.resolve()} matches this pattern")
        for path in paths:
            if (place := os.path.realpath(path_in(folder, path))) in seen:
                faults.append(f"{path}: {seen[place]} names it already; give it once, and a weight")
            elif weight:
                weights[path] = weight
            seen.setdefault(place, entry)
        if len(seen) > MOST_MEMBERS:
            raise InputError(f"{entry}: an ensemble can have up to {MOST_MEMBERS:,} members")
    return weights, faults


def _matches(entry: str, folder: Path) -> list[str]:
    """In an order that is the same on every system, with run2 before run10."""
    if not re.search(r"[*?[]", entry) or path_in(folder, entry).exists():
        return [entry]
    pattern = os.path.expanduser(entry)  # noqa: PTH111 (Path's may raise)
    found = islice(glob.iglob(pattern, root_dir=folder), MOST_MEMBERS + 1)  # noqa: PTH207
    return sorted((Path(each).as_posix() for each in found), key=_as_people_sort)


def _as_people_sort(path: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path), path


def _with_progress(weights: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    """The first reading of hundreds of reports takes minutes."""
    last = time.monotonic()
    for done, member in enumerate(weights.items()):
        if time.monotonic() > last + _SECONDS_BETWEEN_WORDS:
            tell(f"Read {done:,} of the ensemble's {len(weights):,} members.")
            last = time.monotonic()
        yield member

"""What an experiment may keep of the store that it finds, and what it then says of itself."""

from typing import Any

from experiments.running.backlog import count_missing
from experiments.running.corrections import REVISION, cautions, revision_of
from experiments.running.differences import PARTS, differences, merged
from experiments.store.chunks import Chunks
from experiments.store.layout import RESULTS
from experiments.store.versions import versions
from mse.errors import InputError

_DIFFERENCES_LISTED = 20


def refuse_changes(old: Chunks, described: dict[str, Any]) -> None:
    """Raise unless the stored results are those that this experiment would give."""
    if unknown := [name for name in old.layout.variables if name not in RESULTS]:
        raise InputError(
            f"{old.place} holds {unknown[0]}, which this fishmse does not compute; upgrade to a "
            "newer fishmse to add to it"
        )
    found = differences(old.attributes["experiment"], described)
    # A part that was mended before it gave any result has nothing to lose.
    unused = {part for part in {path[:2] for path in found} if _is_unused(old, *part)}
    lines = [f"  {'.'.join(path)}: {how}" for path, how in found.items() if path[:2] not in unused]
    if lines:
        more = len(lines) - _DIFFERENCES_LISTED
        raise InputError(
            "\n".join(
                [
                    f"{old.place} holds the results of a different experiment:",
                    *lines[:_DIFFERENCES_LISTED],
                    *([f"  and {more} more"] if more > 0 else []),
                    "Nothing was changed. Name another place, give the changed part a new name to "
                    "add it beside the old one, or discard the store with --overwrite.",
                ]
            )
        )


def refuse_other_arithmetic(old: Chunks) -> None:
    """Raise unless results that are computed now can stand beside the stored ones."""
    if (revision := revision_of(old)) > REVISION:
        raise InputError(
            f"{old.place} was made by revision {revision} of fishmse's arithmetic, and this is "
            f"revision {REVISION}; upgrade to a newer fishmse to add to it"
        )
    if causes := cautions(old):
        raise InputError(
            "\n".join(
                [
                    f"{old.place} cannot be added to, since old and new results would be mixed:",
                    *(f"  {cause}" for cause in causes),
                    "Nothing was changed, and the store still opens. Name another place, or "
                    "compute it all again with --overwrite.",
                ]
            )
        )


def attributes_for(old: Chunks | None, described: dict[str, Any]) -> dict[str, Any]:
    """The store's attributes. Users' own are kept."""
    if old is None:
        return {"experiment": described, "versions": versions()}
    kept = {name: each for name, each in old.attributes.items() if name != "layout"}
    return kept | {"experiment": merged(kept["experiment"], described)}


def new_versions(attributes: dict[str, Any]) -> dict[str, Any]:
    """An attribute to add if this software has not written to the store before."""
    later = attributes.get("later_versions", [])
    known = versions() in [attributes["versions"], *later]
    return {} if known else {"later_versions": [*later, versions()]}


def _is_unused(old: Chunks, table: str, name: str = "") -> bool:
    # An operating model is never: its reference points are written before any replicate is.
    replicates = old.layout.replicates
    return table == PARTS[1] and all(
        sum(count_missing(old, cell, replicates)) == replicates
        for cell in old.cells()
        if cell.procedure == name
    )

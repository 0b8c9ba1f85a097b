"""Every correction that changed results, so that a store never mixes the old with the new.

A change that makes the same settings give other numbers adds one to the end of `CORRECTIONS`, and
a row to docs/upgrading.md. None is ever removed or moved, since stores hold their count.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from experiments.store.chunks import Cell, Chunks

Described = Mapping[str, Any]


class Correction(NamedTuple):
    """What was put right, and which results that alters."""

    what: str
    """A clause, for a user whose store it affects."""
    alters: Callable[[Described, Described], bool]
    """Of an operating model and a procedure, as a store of any earlier revision describes them.
    The procedure's estimator lacks what it takes from the stock's. If in doubt, say yes."""


def _fits_by_the_robust_normal(model: Described, procedure: Described) -> bool:
    def asks(described: Any) -> bool:
        return any(each.get("likelihood") == "robust_normal" for each in _tables(described))

    # A stock whose draws are given or saved is not fitted, but it may lend its settings.
    fitted = [t for t in _tables(model["stock"]) if "conditioning" in t and "saved_as" not in t]
    borrows = (procedure.get("estimator") or {}).get("kind") == "catch_at_age"
    return asks(fitted) or asks(procedure) or (borrows and asks(model["stock"]))


CORRECTIONS = (
    Correction(
        "a fit by the robust normal likelihood could end at a false mode",
        _fits_by_the_robust_normal,
    ),
)
REVISION = len(CORRECTIONS)
"""Of the arithmetic. A store that records none is of revision 0."""


def revision_of(store: Chunks) -> int:
    """All its results are those that this revision gives."""
    return int(store.attributes.get("revision", 0))


def outdated(store: Chunks) -> dict[str, list[Cell]]:
    """Each correction since a store's revision that alters any of its results, and whose."""
    described, found = store.attributes["experiment"], {}
    for correction in CORRECTIONS[revision_of(store) :]:
        cells = [
            cell
            for cell in store.cells()
            if correction.alters(
                described["operating_models"][cell.operating_model],
                described["procedures"][cell.procedure],
            )
            and store.finished(cell, range(store.layout.replicates)).any()
        ]
        if cells:
            found[correction.what] = cells
    return found


def cautions(store: Chunks) -> list[str]:
    """A sentence for each, for whoever reads the results."""
    return [
        f"The results of {cells[0]}{f' and {len(cells) - 1:,} more' if cells[1:] else ''} were "
        f"made before this was corrected: {what}."
        for what, cells in outdated(store).items()
    ]


def _tables(described: Any) -> Iterator[Described]:
    """At any depth."""
    if isinstance(described, Mapping):
        yield described
        described = list(described.values())
    for each in described if isinstance(described, list) else ():
        yield from _tables(each)

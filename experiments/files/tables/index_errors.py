"""Which column holds the errors of which index, and those errors as CVs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from experiments.files.tables import vocabulary
from experiments.files.tables.account import ends
from experiments.files.tables.headings import key
from experiments.files.tables.meaning import PERCENT, meaning
from experiments.files.tables.notes import mention
from experiments.files.tables.table import Table, listed
from mse.arrays import Floats

_MAX_CV = 5
_NO_NAME = vocabulary.FILLER | vocabulary.SPREAD | vocabulary.LOG | PERCENT
_MOST_PAIRINGS = 6


class Errors(NamedTuple):
    """A column of CVs, or of standard errors in the unit of the index."""

    column: str
    is_cv: bool


def is_cv(column: str) -> bool:
    """Whether a heading is that of a CV, or of the standard error of a log."""
    words = meaning(column)
    is_of_log = words.has(vocabulary.LOG) and words.has(frozenset({"se", "sd"}))
    return key(column) in vocabulary.CV or "cv" in words.words or is_of_log


def is_spread(column: str) -> bool:
    """`se` and `cpue_se` are errors, but `SE Alaska` is a place."""
    outside = [word for word in meaning(column).outside if not word.isdigit()]
    return not vocabulary.SPREAD.isdisjoint(outside[-1:])


@lru_cache(maxsize=4096)
def _name_in(column: str) -> frozenset[str]:
    column = re.sub(r" #\d+$", "", column)  # What tells it from another with its heading.
    words = set() if key(column) in vocabulary.CV else set(meaning(column).outside)
    return frozenset(words - _NO_NAME - vocabulary.KILOGRAMS.keys())


def owner_of(errors: str, columns: Sequence[str]) -> str | None:
    """The one of `columns` that a heading such as `trawl_cv` or `cv2` names."""
    name = _name_in(errors)
    exact = [column for column in columns if _name_in(column) == name]
    found = exact or [column for column in columns if _name_in(column) > name]
    return found[0] if name and len(found) == 1 else None


def match_errors(
    table: Table,
    indices: Sequence[str],
    stated: Mapping[str, Errors],
    *,
    wanted: Sequence[str],
    is_chosen: bool,
) -> dict[str, Errors]:
    """The errors of each `wanted` index that has any. A column of errors that is left over is
    asked about, though a user who has chosen the indices may leave one of unknown kind."""
    found = dict(stated)
    taken = [*indices, *(each.column for each in stated.values())]
    rest = table.data_columns(besides=taken)
    errors = [column for column in rest if is_cv(column) or is_spread(column)]
    owners = [*indices, *(column for column in rest if column not in errors)]
    owned = {column: owner_of(column, owners) for column in errors}
    if len(indices) == 1:
        # A bare `cv` to the left of the index may be that of the column before it.
        first = min(table.positions[column] for column in owners)
        span = range(first, table.positions[indices[0]])
        owned |= {
            c: indices[0] for c in errors if not _name_in(c) and table.positions[c] not in span
        }
    for index in wanted:
        own = [column for column in errors if owned[column] == index and is_cv(column)]
        own = [column for column in own if _name_in(column)] or own
        if len(own) == 1:
            found.setdefault(index, Errors(own[0], True))
    used = {each.column for each in found.values()}
    left_over = [c for c in errors if c not in used and owned[c] in {None, *wanted} - {*found}]
    table.fates.update(dict.fromkeys(errors, "passed over, as errors that no series needs"))
    if bare := [column for column in wanted if column not in found]:
        cvs = [column for column in left_over if is_cv(column)]
        if cvs:
            problem = f"it is not clear whether {listed(cvs)} belongs to {listed(bare)}."
            raise table.error(problem, _answers(bare, cvs, ["cv_columns"]))
        if left_over and not is_chosen:
            raise table.error(
                f"it is not clear what kind of error {listed(left_over)} holds: cv_columns takes "
                "a CV or a standard error of the log, and se_columns one in the unit of the index.",
                _answers(bare, left_over, ["cv_columns", "se_columns"]),
            )
    return found


def _answers(indices: list[str], errors: list[str], kinds: list[str]) -> Iterator[dict[str, Any]]:
    """In the order of the columns first."""
    count = min(len(indices), len(errors))
    owned = {owner: each for each in errors if (owner := owner_of(each, indices))}
    pairings = [owned] if len(owned) == len(errors) else []
    if len(errors) == 1 and len(indices) > 1 and not pairings:
        pairings.append(dict.fromkeys(indices, errors[0]))
    orders = (
        (zip(each, errors, strict=True) for each in permutations(indices, count))
        if count == len(errors)
        else (zip(indices, each, strict=True) for each in permutations(errors, count))
    )
    if len(owned) < len(errors):
        pairings += [dict(each) for each, _ in zip(orders, range(_MOST_PAIRINGS), strict=False)]
    yield from ({kind: pairing} for pairing in pairings for kind in kinds)
    yield {"ignore": errors}


def read_cvs(table: Table, errors: Errors, index: str = "") -> Floats:
    """The CV of each row. Standard errors need the column of the `index` that they belong to."""
    column = errors.column
    cv = table.numbers(column, percent=errors.is_cv)
    in_a_note = mention(table, frozenset({"cv", "cvs"}), PERCENT) and (cv > 1).any()
    if not errors.is_cv:
        own, theirs = table.meaning(column).kilograms, table.meaning(index).kilograms
        cv = cv / table.numbers(index) * (own / theirs if own and theirs else 1)
    elif table.meaning(column).has(PERCENT) or in_a_note:
        cv = cv / [1 if str(cell).endswith("%") else 100 for cell in table.cells(column)]
    advice = (
        f"{'is' if errors.is_cv else 'does'} not {'a' if errors.is_cv else 'give a'} CV above 0 "
        f"and up to {_MAX_CV}. Write 20% as 0.2; leave it empty if unknown."
    )
    table.require(~((cv <= 0) | (cv > _MAX_CV)), column, advice)
    return cv


def cv_summary(years: Sequence[int], cv: Floats) -> str:
    """The first and last CVs."""
    return "no CV" if np.isnan(cv).all() else f"CV {ends(years, cv)}"

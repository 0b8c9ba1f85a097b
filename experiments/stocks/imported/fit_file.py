"""The draws in another program's file, which is read only if it has not been read before."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakValueDictionary

from experiments.files.toml_file import problems_of
from experiments.importers.formats import OutputFormat
from experiments.stocks.imported import cache
from experiments.stocks.imported.encoding import decode, encode
from experiments.stocks.imported.member import Member, Outline, given_member
from mse.contracts.given_history import GivenHistory
from mse.errors import InputError

MAX_BYTES = 2_000_000_000
"""No reader takes more, so a larger file is not worth its hash."""


@dataclass(frozen=True)
class FitFile:
    """What was read, and a hash of what it was read from."""

    sha256: str
    draws: tuple[Member, ...]


# So that operating models share their members' bytes, here and in what is sent to the workers.
_in_use: WeakValueDictionary[str, FitFile] = WeakValueDictionary()


def read_fit(kind: OutputFormat, file: Path) -> FitFile:
    """From memory, from the cache, or else from the file."""
    sha256 = _hash(kind, file)
    key = f"{kind.read.__name__}-{sha256}"
    if (fit := _in_use.get(key)) is not None:
        return fit
    if kept := cache.recall(key):
        draws = tuple(Member(n, w, Outline(*o), content) for n, w, o, content in decode(kept))
    else:
        draws = checked_draws(kind.read(file), str(file))
        if _hash(kind, file) != sha256:
            raise InputError(f"{file} changed while it was read; wait for its program to finish")
        cache.keep(key, encode([(n, w, tuple(o), content) for n, w, o, content in draws]))
    _in_use[key] = fit = FitFile(sha256, draws)
    return fit


def checked_draws(histories: Iterable[GivenHistory], source: str) -> tuple[Member, ...]:
    """Each is compressed before the next is read."""
    draws = []
    for number, history in enumerate(histories, 1):
        with problems_of(source if number == 1 else f"{source}, draw {number}"):
            draws.append(given_member(f"draw {number}", history))
    if not sum(each.weight for each in draws) > 0:
        raise InputError(f"{source}: it has no draw with a weight above zero")
    return tuple(draws)


def _hash(kind: OutputFormat, file: Path) -> str:
    """Of the file, and of those beside it that its reader opens."""
    digests = []
    for path in (file, *kind.beside(file)):
        try:
            if (size := path.stat().st_size) > MAX_BYTES:
                raise InputError(
                    f"{path}: the file has {size:,} bytes, and the limit is {MAX_BYTES:,}."
                )
            with path.open("rb") as opened:
                digests.append(hashlib.file_digest(opened, "sha256").hexdigest())
        except OSError as error:
            raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None
    return hashlib.sha256("".join(digests).encode()).hexdigest() if digests[1:] else digests[0]

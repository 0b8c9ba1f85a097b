"""Random numbers that depend on the seed, the replicate, the process and the year alone."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from operator import index

import numpy as np

from mse.arrays import Floats
from mse.errors import InputError

# Yearly draws are made a page of calendar years at a time, because starting a generator costs as
# much as a thousand draws. A change to this number changes every result.
_PAGE = 64

_ONCE, _YEARLY, _PAGED = range(3)


@dataclass(frozen=True, slots=True)
class Streams:
    """The luck of one replicate. Each process has a name, and each name its own stream.

    Asking twice gives the same numbers, and asking for more changes none already given.

    >>> streams = Streams(seed=1, replicate=0)
    >>> decade = streams.normal("recruitment", range(2010, 2020))
    >>> bool(decade[5] == streams.normal("recruitment", range(2015, 2016))[0])
    True
    """

    seed: int
    replicate: int

    def __post_init__(self) -> None:
        if index(self.seed) < 0 or not 0 <= index(self.replicate) < 2**32:
            raise InputError(
                "a seed must not be negative, and a replicate is from 0 to 2³² − 1; "
                f"these are {self.seed} and {self.replicate}"
            )

    def generator(self, process: str, year: int | None = None) -> np.random.Generator:
        """A fresh generator for a process in one year, or for what it draws only once."""
        if year is None:
            return self._generator(process, _ONCE, 0)
        return self._generator(process, _YEARLY, year)

    def normal(self, process: str, years: range) -> Floats:
        """One standard normal draw for each year."""
        return self._by_year(process, years, lambda source: source.standard_normal(_PAGE))

    def uniform(self, process: str, years: range) -> Floats:
        """One draw from [0, 1) for each year. Use another name than for `normal`."""
        return self._by_year(process, years, lambda source: source.random(_PAGE))

    def _by_year(
        self, process: str, years: range, draw: Callable[[np.random.Generator], Floats]
    ) -> Floats:
        if not years:
            return np.empty(0)
        pages = range(years[0] // _PAGE, years[-1] // _PAGE + 1)
        draws = np.concatenate([draw(self._generator(process, _PAGED, page)) for page in pages])
        return draws[years.start - pages[0] * _PAGE :: years.step][: len(years)].copy()

    def _generator(self, process: str, use: int, position: int) -> np.random.Generator:
        # Every part of the key is one 32-bit word, so two different keys never run together.
        key = (self.replicate, *_words_of_name(process), use, position % 2**32)
        # This is SeedSequence(seed, spawn_key=key), which takes longer to turn tuples into words.
        words = np.array((*_words_of_seed(self.seed), *key), dtype=np.uint32)
        return np.random.Generator(np.random.PCG64(np.random.SeedSequence(words)))


@lru_cache(maxsize=1024)
def _words_of_name(process: str) -> list[int]:
    return np.frombuffer(hashlib.sha256(process.encode()).digest()[:16], dtype="<u4").tolist()


@lru_cache(maxsize=64)
def _words_of_seed(seed: int) -> list[int]:
    """The lowest first, and at least the four of a SeedSequence's pool."""
    count = max(-(-index(seed).bit_length() // 32), 4)
    return np.frombuffer(index(seed).to_bytes(4 * count, "little"), dtype="<u4").tolist()

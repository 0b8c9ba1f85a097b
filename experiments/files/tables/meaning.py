"""What the words of a heading say, and which of them are left over."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from experiments.files.tables import vocabulary

_MASS = r"(?=[ ]?(?:t|kg|lb|mt))"
# Signs become the words that they stand for. Each line sees the text that the last has left.
_SPELT_OUT = [
    (re.compile(pattern), words)
    for pattern, words in {
        r"_": " ",
        r"\b[12]\d{3} ?[-–] ?[12]\d{3}\b": " ",
        r"(?i)(?:/ ?|\bper )(?:yr|year|an?|y)\b": " ",
        r"(?i)(?:[x×*] ?)?(?<![\d,.])(?:1?[ ,.']?000[ ,.']?000|10 ?\^ ?6|10⁶|1e\+?0?6)(?!\d)'?s?": (
            " million "
        ),
        r"(?i)(?:[x×*] ?)?(?<![\d,.])(?:1[ ,.']?000|000|10 ?\^ ?3|10³|1e\+?0?3)(?!\d)'?s?": (
            " thousand "
        ),
        rf"(?i)(?:[x×*] ?)?(?<![\d,.])100s?{_MASS}": " hundred ",
        rf"['’]00s?{_MASS}": " hundred ",
        r"千": " thousand ",
        r"[万萬]": " ten thousand ",
        r"(?i)\b(short|long) tons?\b": r" \1ton ",
        r"(?<=[^\W\d])[¹²³⁴-⁹]+": " ",
        # Mt is a tonne to some and a million to others, and a capital G is an area.
        r"(?<![A-Z])Mt\b": " m t ",
        r"(?<![(\[])\bG\b": " g0 ",
        r"[$€£¥]": " dollars ",
        r"%": " percent ",
        r"#": " number ",
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])|(?<=[^\W\d]{2})(?=\d)": " ",
        r"/": " slash ",
    }.items()
]
BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")
PERCENT = frozenset({"percent", "percentage", "pct", "proportion", "share"})
_KNOWN = vocabulary.KNOWN | PERCENT | {"slash"}
# "Landed" and "caught" follow their unit, as in "boxes landed", where nouns follow a name.
_NOUNS = (
    vocabulary.CATCH
    | vocabulary.DISCARDS
    | vocabulary.GEAR
    | vocabulary.FLEET
    | vocabulary.SURVEY
    | vocabulary.CATCH_RATE
) - {"landed", "caught", "retained", "discarded"}


@dataclass(frozen=True)
class Meaning:
    """The words of a heading, in order, as `vocabulary` has them."""

    outside: tuple[str, ...]
    bracketed: tuple[str, ...]

    @property
    def words(self) -> tuple[str, ...]:
        """All of them."""
        return self.outside + self.bracketed

    def has(self, *kinds: frozenset[str]) -> bool:
        """Whether any word is of one of some kinds."""
        return any(not kind.isdisjoint(self.words) for kind in kinds)

    @property
    def unknown(self) -> tuple[str, ...]:
        """The words that the vocabulary lacks."""
        return tuple(word for word in self.words if word not in _KNOWN)

    @property
    def loose(self) -> tuple[str, ...]:
        """The unknown words but for a name before a noun, such as the first in `Hake catch`."""
        nouns = [place for place, word in enumerate(self.outside) if word in _NOUNS]
        after = self.outside[nouns[0] :] if nouns else self.outside
        return tuple(word for word in after + self.bracketed if word not in _KNOWN)

    @property
    def codes(self) -> frozenset[str]:
        """The unknown words that merely number things, as in `Fleet 2`, `Trawl 5AB` or `B`."""
        return frozenset(
            word for word in self.outside if word not in _KNOWN and re.search(r"\d|^[a-e]$", word)
        )

    @property
    def is_understood(self) -> bool:
        """Whether each unknown word is a name before a noun, or a code."""
        return self.codes.issuperset(self.loose)

    @property
    def is_rate(self) -> bool:
        """Whether it is per something. `kg/h` is, and `Trawl/seine` is not."""
        words = self.words
        return self.has(vocabulary.RATE, vocabulary.CATCH_RATE) or any(
            word == "slash" and not _NOUNS.issuperset(words[max(place - 1, 0) : place + 2 : 2])
            for place, word in enumerate(words)
        )

    @property
    def is_count(self) -> bool:
        """Whether it is in numbers of fish."""
        if self.has(vocabulary.COUNT):
            return True
        scaled = self.scale != 1 and "fish" in self.words
        return not self.masses and (scaled or not {"fish", "n"}.isdisjoint(self.bracketed))

    @property
    def masses(self) -> set[float]:
        """The kilograms in each unit of mass that it names."""
        return {vocabulary.KILOGRAMS[word] for word in self.words if word in vocabulary.KILOGRAMS}

    @property
    def scale(self) -> float:
        """Such as 1,000 for `'000 t`."""
        return prod(vocabulary.SCALES.get(word, 1.0) for word in self.words)

    @property
    def kilograms(self) -> float | None:
        """In its unit, if it names just one."""
        return self.scale * self.masses.pop() if len(self.masses) == 1 else None

    @property
    def is_unit(self) -> bool:
        """Whether it names a unit of mass and nothing else."""
        others = set(self.words) - vocabulary.KILOGRAMS.keys() - vocabulary.SCALES.keys()
        return bool(self.masses) and others <= vocabulary.FILLER


def kinds_of_fish(texts: Iterable[str]) -> list[str]:
    """Those of some names that name a species, if they do not all name the same."""
    found = {text: vocabulary.SPECIES.intersection(meaning(text).words) for text in texts}
    return (
        [text for text in found if found[text]]
        if len(set(found.values()) - {frozenset()}) > 1
        else []
    )


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The words of a text, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


@lru_cache(maxsize=4096)
def meaning(text: str) -> Meaning:
    """That of a heading, a name in a row, or a note."""
    for pattern, words in _SPELT_OUT:
        text = pattern.sub(words, text)
    bracketed = " ".join(match[0] for match in BRACKETS.finditer(text))
    return Meaning(tuple(plain(BRACKETS.sub(" ", text)).split()), tuple(plain(bracketed).split()))

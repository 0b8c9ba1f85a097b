"""Whether an experiment may go on in a store that another one began."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from experiments.design.questions import RETIRED, Questions
from experiments.running.provenance import ROUNDED
from experiments.running.respelling import respelt

FREE_SETTINGS = {
    *((name,) for name in Questions.model_fields),
    ("replicates",),
    (RETIRED,),
    ("operating_models", "*", "stock", "name"),
    ("operating_models", "*", "stock", "about"),
}
"""The settings that change no simulated number. "*" stands for any name.

They may differ from the stored ones, which they then replace. A change to any other is refused.
"""

PARTS = ("operating_models", "procedures")
"""The tables that a later run may add to."""

_ABSENT: Any = object()


def differences(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[tuple[str, ...], str]:
    """What differs between two described experiments, by the path of the setting."""
    return dict(_compare(respelt(stored), respelt(asked), ()))


def merged(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    """The description of a store that holds both. A run never drops what another has left."""
    more = {"replicates": max(stored["replicates"], asked["replicates"])}
    if retired := [name for name in stored[PARTS[0]] if name not in asked[PARTS[0]]]:
        more[RETIRED] = retired
    return {**asked, **more, **{table: stored[table] | asked[table] for table in PARTS}}


def _compare(stored: Any, asked: Any, path: tuple[str, ...]) -> Iterator[tuple[Any, str]]:
    if any(_matches(path, free) for free in FREE_SETTINGS):
        return
    if len(path) == 2 and path[0] in PARTS and (stored is _ABSENT or asked is _ABSENT):
        return
    if isinstance(stored, list) and isinstance(asked, list) and len(stored) == len(asked):
        for position, pair in enumerate(zip(stored, asked, strict=True)):
            yield from _compare(pair[0], pair[1], (*path, str(position)))
    elif not (isinstance(stored, dict) and isinstance(asked, dict)):
        if stored != asked:
            yield path, f"{_shown(stored)} in the store, {_shown(asked)} now"
    elif ROUNDED in stored and stored[ROUNDED] == asked.get(ROUNDED):
        return
    elif "sha256" in stored and "sha256" in asked:
        if stored != asked:
            yield path, "the data have changed"
    elif stored.get("kind") != asked.get("kind"):
        yield from _compare(stored.get("kind"), asked.get("kind"), (*path, "kind"))
    else:
        for key in stored | asked:
            if key == "code_sha256" and stored.get(key) != asked.get(key):
                yield path, f"the code of {asked.get('kind', 'this module')} has changed"
            # A setting that the store never heard of came with a later release.
            elif key != ROUNDED and (key in stored or key not in getattr(asked, "at_default", ())):
                yield from _compare(stored.get(key, _ABSENT), asked.get(key, _ABSENT), (*path, key))


def _matches(path: tuple[str, ...], pattern: tuple[str, ...]) -> bool:
    return len(path) == len(pattern) and all(
        step in ("*", name) for name, step in zip(path, pattern, strict=True)
    )


def _shown(value: Any) -> str:
    text = "not set" if value is _ABSENT or value is None else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else f"{text[:57]}..."

"""A described experiment, with today's names for the settings that have had others."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from experiments.files.parts import KIND_OF
from experiments.packages import PACKAGES
from experiments.running.provenance import Fields
from mse.settings import Settings


def respelt(described: Any) -> Any:
    """For people to read. A superseded setting is left out unless it was used."""
    if isinstance(described, list):
        return [respelt(each) for each in described]
    if not isinstance(described, dict):
        return described
    cls = next((each for each in _renamed_classes() if _describes(described, each)), Settings)
    unused = {
        name
        for name, field in cls.model_fields.items()
        if name not in cls.taught_names() and described.get(name) == field.default
    }
    current = cls.former_names
    fields = Fields(
        {current.get(k, k): respelt(v) for k, v in described.items() if k not in unused}
    )
    fields.at_default = frozenset(current.get(k, k) for k in getattr(described, "at_default", ()))
    return fields


def _describes(described: Mapping[str, Any], cls: type[Settings]) -> bool:
    """A table within a part has no kind, and is known by its keys."""
    if cls in KIND_OF and described.get("kind") != KIND_OF[cls]:
        return False
    former = cls.former_names.keys()
    return former <= described.keys() <= {"kind", *former, *cls.model_fields}


@cache
def _renamed_classes() -> tuple[type[Settings], ...]:
    def below(base: type[Settings]) -> Iterator[type[Settings]]:
        for cls in base.__subclasses__():
            yield cls
            yield from below(cls)

    ours = (cls for cls in below(Settings) if cls.__module__.partition(".")[0] in PACKAGES)
    return tuple(cls for cls in ours if cls.former_names)

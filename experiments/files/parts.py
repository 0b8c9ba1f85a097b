"""From a table such as { kind = "tinss" } to the object that it names."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, TypeAdapter, ValidationError, ValidationInfo

import estimators
import harvest_rules
import operating_models
from experiments.files.plug_ins import installed, load_class, load_installed, single_valued
from experiments.files.tables.deviations import series_from
from mse.errors import InputError, choices
from mse.metrics.kinds import KINDS as METRIC_KINDS


class Role(NamedTuple):
    """A place for a part: the built-in kinds, and the methods of which a plug-in needs one."""

    kinds: Mapping[str, type]
    methods: tuple[str, ...]
    entry_points: str
    """The group in which an installed package offers more kinds."""
    readers: Mapping[str, Callable[[Any, Path], Any]] = {}
    """By the name of a setting, what turns it into an object, given the folder of the file."""


def build_as(role: str, given: Any, folder: Path) -> Any:
    """The part that a table, a kind or an object stands for."""
    return _build(given, ROLES[role], folder)


ROLES = {
    "estimator": Role(estimators.KINDS, ("estimate", "estimate_from_truth"), "fishmse.estimators"),
    "rule": Role(
        harvest_rules.KINDS, ("advise",), "fishmse.rules", {"rule": partial(build_as, "rule")}
    ),
    "recruitment": Role(
        operating_models.RECRUITMENT_KINDS,
        ("deviations",),
        "fishmse.recruitment",
        {"process": partial(build_as, "recruitment"), "series": series_from},
    ),
    "metric": Role(METRIC_KINDS, ("measure",), "fishmse.metrics"),
}
KIND_OF = {cls: kind for role in ROLES.values() for kind, cls in role.kinds.items()}


def plug_in_named(role: str, given: Any) -> str:
    """The kind of a table, if building it would run code that is not ours; otherwise empty.

    Whatever reads data, as against a user's own experiment or stock file, must ask this first.
    """
    kind = str(given.get("kind", "") if isinstance(given, dict) else given)
    if kind in ROLES[role].kinds:
        return ""
    return kind if ":" in kind or kind in installed(ROLES[role].entry_points) else ""


def folder_of(info: ValidationInfo) -> Path:
    """The folder of the file that is being read; from Python, the working folder."""
    return Path((info.context or {}).get("folder", "."))


def build_part(given: Any, info: ValidationInfo) -> Any:
    """Validates a field that is named for a role. A kind alone, or an object, will also do."""
    role = "rule" if info.field_name == "interim" else str(info.field_name)
    return build_as(role, given, folder_of(info))


def _build(given: Any, role: Role, folder: Path) -> Any:
    if isinstance(given, str):
        given = {"kind": given}
    part = _from_table(dict(given), role, folder) if isinstance(given, dict) else given
    if isinstance(part, type):
        raise InputError(f"give an instance, {part.__name__}(), and not the class")
    plays_the_role = any(callable(getattr(part, method, None)) for method in role.methods)
    if not (part is None or plays_the_role or type(part) in role.kinds.values()):
        raise InputError(
            f"{type(part).__name__} has no method {' or '.join(role.methods)}; "
            f'give a class that has, or a table such as {{ kind = "{next(iter(role.kinds))}" }}'
        )
    return part


def _from_table(settings: dict[str, Any], role: Role, folder: Path) -> Any:
    kind = str(settings.pop("kind", ""))
    file, _, class_name = kind.rpartition(":")
    for key in role.readers.keys() & settings.keys():
        # A plug-in's plain values are its own affair, whatever it calls them.
        if kind in role.kinds or isinstance(settings[key], dict):
            settings[key] = _read(key, settings[key], role, folder)
    if kind in role.kinds:
        return role.kinds[kind](**settings)
    if file.endswith(".py"):
        cls = load_class(folder / file, class_name)
    elif kind in (offered := installed(role.entry_points)):
        cls = load_installed(offered[kind])
    else:
        problem = f"there is no kind {kind!r}" if kind else "kind is missing"
        accepted = choices(kind, [*role.kinds, *offered])
        raise InputError(f'{problem}. {accepted} Or give "my_file.py:MyClass".')
    for key in single_valued(cls) & settings.keys():
        if isinstance(settings[key], list):  # Refused in its own place, it becomes a grid.
            TypeAdapter(dict[str, float]).validate_python({key: settings[key]})
    try:
        return cls(**settings)
    except ValidationError:
        raise
    except Exception as error:
        raise InputError(f"{kind} failed with {type(error).__name__}: {error}") from None


def _read(key: str, given: Any, role: Role, folder: Path) -> Any:
    """Through pydantic, so that the place of an error includes the key."""
    reader = BeforeValidator(lambda value: role.readers[key](value, folder))
    adapter = TypeAdapter(dict[str, Annotated[Any, reader]])
    return adapter.validate_python({key: given})[key]

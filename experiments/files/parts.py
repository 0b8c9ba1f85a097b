"""From a table such as { kind = "tinss" } to the object that it names."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, TypeAdapter, ValidationError, ValidationInfo

import estimators
import harvest_rules
import operating_models
from experiments.files.plug_ins import load_class
from experiments.files.tables.deviations import series_from
from mse.errors import InputError, choices


class Role(NamedTuple):
    """A place for a part: the built-in kinds, and the methods of which a plug-in needs one."""

    kinds: Mapping[str, type]
    methods: tuple[str, ...]
    readers: Mapping[str, Callable[[Any, Path], Any]] = {}
    """By the name of a setting, what turns it into an object, given the folder of the file."""


def _inner_process(given: Any, folder: Path) -> Any:
    return _build(given, ROLES["recruitment"], folder)


ROLES = {
    "estimator": Role(estimators.KINDS, ("estimate", "estimate_from_truth")),
    "rule": Role(harvest_rules.KINDS, ("advise",)),
    "recruitment": Role(
        operating_models.RECRUITMENT_KINDS,
        ("deviations",),
        {"process": _inner_process, "series": series_from},
    ),
}
KIND_OF = {cls: kind for role in ROLES.values() for kind, cls in role.kinds.items()}


def folder_of(info: ValidationInfo) -> Path:
    """The folder of the file that is being read; from Python, the working folder."""
    return Path((info.context or {}).get("folder", "."))


def build_part(given: Any, info: ValidationInfo) -> Any:
    """Validates a field that is named for a role. A kind alone, or an object, will also do."""
    return _build(given, ROLES[str(info.field_name)], folder_of(info))


def _build(given: Any, role: Role, folder: Path) -> Any:
    if isinstance(given, str):
        given = {"kind": given}
    part = _from_table(dict(given), role, folder) if isinstance(given, dict) else given
    if isinstance(part, type):
        raise InputError(f"give an instance, {part.__name__}(), and not the class")
    if part is not None and not any(callable(getattr(part, m, None)) for m in role.methods):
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
    if not file.endswith(".py"):
        problem = f"there is no kind {kind!r}" if kind else "kind is missing"
        raise InputError(f'{problem}. {choices(kind, role.kinds)} Or give "my_file.py:MyClass".')
    cls = load_class(folder / file, class_name)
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

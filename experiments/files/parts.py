"""From a table such as { kind = "tinss" } to the object that it names."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError, ValidationInfo

import estimators
import harvest_rules
import operating_models
from experiments.files.plug_ins import load_class
from mse.errors import InputError, choices


class Role(NamedTuple):
    """A place for a part: the built-in kinds, and the methods of which a plug-in needs one."""

    kinds: Mapping[str, type]
    methods: tuple[str, ...]


ROLES = {
    "estimator": Role(estimators.KINDS, ("estimate", "estimate_from_truth")),
    "rule": Role(harvest_rules.KINDS, ("advise",)),
    "recruitment": Role(operating_models.RECRUITMENT_KINDS, ("deviations",)),
}
KIND_OF = {cls: kind for role in ROLES.values() for kind, cls in role.kinds.items()}


def folder_of(info: ValidationInfo) -> Path:
    """The folder of the file that is being read; from Python, the working folder."""
    return Path((info.context or {}).get("folder", "."))


def build_part(given: Any, info: ValidationInfo) -> Any:
    """Validates a field that is named for a role. A kind alone, or an object, will also do."""
    name = str(info.field_name)
    role = ROLES[name]
    if isinstance(given, str):
        given = {"kind": given}
    part = _from_table(dict(given), role, folder_of(info)) if isinstance(given, dict) else given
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

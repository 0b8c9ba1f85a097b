"""Pickling an experiment so that users' code reaches workers that lack their files."""

import io
import marshal
import sys
from types import CodeType
from typing import Any

import cloudpickle

from experiments.files.plug_ins import is_users_module
from mse.errors import InputError


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle drops the name of the code's file, which a worker's traceback should show."""
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def pack(work: Any) -> bytes:
    """Classes from users' own modules travel as code. Installed packages travel by name."""
    already = cloudpickle.list_registry_pickle_by_value()
    users = [
        module
        for name, module in list(sys.modules.items())
        if name not in already and is_users_module(module) and module.__name__ == name
    ]
    for module in users:
        cloudpickle.register_pickle_by_value(module)
    try:
        packed = io.BytesIO()
        _Pickler(packed).dump(work)
        return packed.getvalue()
    except Exception as error:
        raise InputError(
            f"a plug-in cannot be sent to the workers: {error}. Open any file, lock or connection "
            "within the method that uses it"
        ) from None
    finally:
        for module in users:
            cloudpickle.unregister_pickle_by_value(module)

"""Pickling an experiment so that users' code reaches workers that lack their files."""

import sys
from typing import Any

import cloudpickle

from experiments.files.plug_ins import is_users_module
from mse.errors import InputError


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
        return cloudpickle.dumps(work)
    except Exception as error:
        raise InputError(
            f"a plug-in cannot be sent to the workers: {error}. Open any file, lock or connection "
            "within the method that uses it"
        ) from None
    finally:
        for module in users:
            cloudpickle.unregister_pickle_by_value(module)

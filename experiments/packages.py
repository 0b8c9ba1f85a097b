"""The project's packages, whose plain names a user's own estimators.py or mse.py could hide."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

PACKAGES = ("mse", "operating_models", "estimators", "harvest_rules", "experiments")
ROOT = Path(__file__).parents[1]


class _BesideThisOne:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(ROOT)]) if name in PACKAGES else None


def keep_our_names() -> None:
    """Have the packages found beside this one, and not in a script's or a notebook's folder."""
    sys.meta_path.insert(0, _BesideThisOne)
    for name in PACKAGES:
        if name in sys.modules and not hasattr(sys.modules[name], "__path__"):
            raise ImportError(
                f"{getattr(sys.modules[name], '__file__', name)} has been imported under the name "
                f"of fishmse's package {name}. Rename it, or name its classes as plug-ins: "
                f'"{name}.py:MyClass"'
            )

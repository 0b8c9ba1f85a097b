"""Classes from users' own Python files and packages."""

import hashlib
import inspect
import site
import sys
import sysconfig
import traceback
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType

import cloudpickle

from experiments.files.text import read_text
from experiments.packages import PACKAGES
from mse.errors import InputError, choices


def load_class(path: Path, name: str) -> type:
    """A class from a file, in a form that reaches workers that do not have the file."""
    module = _load_module(path)
    classes = {key: value for key, value in vars(module).items() if isinstance(value, type)}
    if name not in classes:
        own = [key for key, value in classes.items() if value.__module__ == module.__name__]
        raise InputError(f"{path} has no class {name!r}. {choices(name, own)}")
    return classes[name]


def installed(group: str) -> dict[str, metadata.EntryPoint]:
    """The kinds that installed packages offer in a group of entry points, by name."""
    return {each.name: each for each in metadata.entry_points(group=group)}


def load_installed(entry_point: metadata.EntryPoint) -> type:
    """The class that an entry point names."""
    try:
        return entry_point.load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the installed {entry_point.value} failed with {cause}") from None


def single_valued(cls: type) -> set[str]:
    """The arguments of a class that, by their annotations or their defaults, take no list."""
    plain = (bool, int, float, str)
    try:
        arguments = inspect.signature(cls).parameters.values()
    except (TypeError, ValueError):
        return set()
    annotations = (*plain, *(each.__name__ for each in plain))
    return {
        a.name for a in arguments if a.annotation in annotations or isinstance(a.default, plain)
    }


def origin(cls: type) -> tuple[str, str] | None:
    """The name and the hash of the file that a class was loaded from, if `load_class` loaded it."""
    return getattr(sys.modules.get(cls.__module__), "__plug_in__", None)


def is_users_module(module: object) -> bool:
    """Whether a module is Python source that is neither ours, nor Python's, nor installed."""
    # Not by getattr, which would set off the import of a lazy module.
    names = object.__getattribute__(module, "__dict__") if type(module) is ModuleType else {}
    file, package = str(names.get("__file__")), str(names.get("__name__")).partition(".")[0]
    return (
        file.endswith(".py")
        and package not in (*PACKAGES, "__main__", "__mp_main__")
        and "site-packages" not in file
        and not _is_installed(Path(file).parent)
    )


@cache
def _is_installed(folder: Path) -> bool:
    """By where folders really are: Homebrew's Python knows its own through a symbolic link."""
    # On Windows the site's list begins with the environment itself, which may be a user's project.
    sites = [each for each in site.getsitepackages() if each not in site.PREFIXES]
    homes = sysconfig.get_path("stdlib"), site.getusersitepackages(), *sites
    return any(folder.resolve().is_relative_to(Path(each).resolve()) for each in homes)


def _load_module(path: Path) -> ModuleType:
    source = read_text(path)
    digest = hashlib.sha256(source.encode()).hexdigest()
    # Never under the file's own name, which may be that of a package, such as estimators.py.
    name = f"_plug_in_{digest[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        vars(module).update(__file__=str(path.resolve()), __plug_in__=(path.name, digest))
        try:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            frames = [
                f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
            ]
            place = f"{path}, line {frames[-1].lineno}," if frames else path
            raise InputError(f"{place} failed with {type(error).__name__}: {error}") from None
        cloudpickle.register_pickle_by_value(module)
    return sys.modules[name]

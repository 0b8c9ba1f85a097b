"""The public interface, as facts that a later release may add to and never take from.

At a release: `python -m tests.released.interface > tests/released/VERSION/interface.txt`.
Each line is a thing, a colon, and its facts.
"""

import inspect
import typing
from collections import defaultdict
from enum import Enum
from functools import cached_property
from importlib import import_module

import typer
from pydantic import BaseModel

import estimators
import operating_models
from estimators.inference.priors import PRIORS
from experiments import bundled, figures
from experiments.cli import app
from experiments.cli.table import TABLES
from experiments.files.parts import ROLES
from experiments.packages import PACKAGES
from experiments.stocks.packed.reading import PackedFile
from experiments.stocks.stated_stock import StatedFile
from experiments.stocks.stock_file import ImportedStockFile, StockFile

DEMANDS = " demands"
"""Ends the name of a thing whose facts are what a caller must give, and so may only shrink."""

STOCK_FILES = {
    "with data": StockFile,
    "imported": ImportedStockFile,
    "stated": StatedFile,
    "packed": PackedFile,
}


def interface():
    facts = defaultdict(set)
    for module in (*map(import_module, PACKAGES), figures):
        name = module.__name__
        facts[name] |= set(module.__all__)
        for each in module.__all__:
            _value(facts, f"{name}.{each}", getattr(module, each))
    kinds = {name: role.kinds for name, role in ROLES.items()}
    kinds["stated stock"] = operating_models.STATED_KINDS
    kinds["prior"] = PRIORS | {"euler_lotka": estimators.EulerLotka}
    for what, classes in (kinds | {"stock file": STOCK_FILES}).items():
        for kind, cls in classes.items():
            _settings(facts, f"{what} {kind}", cls)
    facts["entry points"] = {role.entry_points for role in ROLES.values()}
    facts["bundled stocks"], facts["bundled examples"] = {*bundled.stocks()}, {*bundled.examples()}
    facts["tables"] = set(TABLES)
    for name, command in typer.main.get_command(app).commands.items():
        _command(facts, f"$ mse {name}", command)
    return dict(facts)


def read(path):
    lines = (line.partition(":") for line in path.read_text(encoding="utf-8").splitlines())
    return {thing: set(facts.split()) for thing, _, facts in lines}


def _value(facts, name, value):
    if inspect.isfunction(value):
        _call(facts, f"{name}()", value)
    elif inspect.isclass(value):
        if not issubclass(value, BaseModel | Enum | Exception):
            _call(facts, f"{name}()", value)
        _members(facts, name, value)


def _members(facts, name, cls):
    """Methods, properties and fields, and then the same of our types that they return."""
    if name in facts:
        return
    own = [base for base in cls.__mro__ if _is_ours(base)]
    declared = {each for base in own for each in (*vars(base), *inspect.get_annotations(base))}
    public = {each for each in declared if not each.startswith(("_", "model_"))}
    facts[name] = public | set(getattr(cls, "former_names", ()))
    for each in sorted(public):
        member = inspect.getattr_static(cls, each, None)
        if isinstance(member, property | cached_property):
            _returned(facts, getattr(member, "fget", None) or member.func)
        elif inspect.isfunction(member := getattr(member, "__func__", member)):
            _call(facts, f"{name}.{each}()", member)
    if issubclass(cls, BaseModel) and cls not in {
        c for r in ROLES.values() for c in r.kinds.values()
    }:
        _settings(facts, f"settings of {name}", cls)


def _call(facts, name, function):
    """An argument is NAME= if it can be named, and its number if it can be given by position."""
    facts[name], facts[name + DEMANDS] = set(), set()
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name in ("self", "cls"):
            continue
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts[name].add("*" if each.kind == each.VAR_POSITIONAL else "**")
            continue
        by_name = "" if each.kind == each.POSITIONAL_ONLY else f"{each.name}="
        fact = by_name if each.kind == each.KEYWORD_ONLY else f"{by_name}{place}"
        facts[name].add(fact)
        if each.default is each.empty:
            facts[name + DEMANDS].add(fact)
    _returned(facts, function)


def _returned(facts, function):
    public = [getattr(m, each) for m in map(import_module, PACKAGES) for each in m.__all__]
    for part in _parts(getattr(function, "__annotations__", {}).get("return")):
        if inspect.isclass(part) and _is_ours(part) and part not in public:
            _members(facts, f"a returned {part.__name__}", part)


def _settings(facts, name, cls):
    """Each key, each of its choices as KEY=CHOICE, and then the tables within."""
    facts[name] |= {*cls.model_fields}  # Where a key takes several tables, those of them all.
    former = {new: old for old, new in getattr(cls, "former_names", {}).items()}
    facts[name] |= set(former.values())
    required = {
        former.get(key, key) for key, field in cls.model_fields.items() if field.is_required()
    }
    # A new table for a key demands nothing of those who give the old one.
    facts[name + DEMANDS] = facts.get(name + DEMANDS, required) & required
    for key, field in cls.model_fields.items():
        for part in _parts(field.annotation):
            if typing.get_origin(part) is typing.Literal:
                facts[name] |= {f"{key}={choice}" for choice in typing.get_args(part)}
            elif _is_inner_table(part):
                _settings(facts, f"{name} > {former.get(key, key)}", part)
                facts[name] |= {f"{key}={kind}" for kind in _kinds_given_by_name(part)}


def _kinds_given_by_name(table):
    """Those for which the name alone stands for the table."""
    for kind in typing.get_args(getattr(table.model_fields.get("kind"), "annotation", None)):
        try:
            table.model_validate(kind)
        except ValueError:
            continue
        yield kind


def _is_inner_table(part):
    """Priors have lines of their own."""
    is_table = inspect.isclass(part) and issubclass(part, BaseModel)
    return is_table and part.__name__ not in ("Prior", "EulerLotka")


def _command(facts, name, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    spellings = {
        each.name: [f"argument-{arguments.index(each)}"]
        if each in arguments
        else [flag + ("" if each.is_flag else "=") for flag in each.opts]
        for each in command.params
    }
    facts[name] = {flag for flags in spellings.values() for flag in flags}
    facts[name + DEMANDS] = {spellings[each.name][0] for each in command.params if each.required}


def _parts(annotation):
    yield annotation
    if typing.get_origin(annotation) is not typing.Literal:
        for each in typing.get_args(annotation):
            yield from _parts(each)


def _is_ours(cls):
    return cls.__module__.partition(".")[0] in PACKAGES


if __name__ == "__main__":
    for thing, known in sorted(interface().items()):
        if known or not thing.endswith(DEMANDS):
            print(f"{thing}:", *sorted(known))

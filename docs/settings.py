"""Writes settings.md from the classes that check the settings: `python docs/settings.py`."""

import ast
import inspect
import json
import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

import estimators
import operating_models
from estimators.inference.priors import PRIORS
from experiments.design.experiment import Experiment
from experiments.files.parts import ROLES
from experiments.stocks.imported.ensemble_file import EnsembleFile
from experiments.stocks.packed.reading import PackedFile
from experiments.stocks.stated_stock import StatedFile
from experiments.stocks.stock_file import ImportedStockFile, StockFile
from mse import Procedure

HEAD = """# Every setting

Generated from the classes that check the settings, by `python docs/settings.py`. A default of `–`
means that the setting is left out. For an estimator's parameter, a number fixes it, a prior
estimates it, and leaving it out estimates it as that model's page says.
"""

SECTIONS = {
    "Experiment files": {
        "The top of the file": Experiment,
        "`[operating_models.NAME]`": operating_models.OperatingModel,
        "`[procedures.NAME]`": Procedure,
    },
    "Stock files": {
        "With data": StockFile,
        "With another program's files": ImportedStockFile,
        "With stated values": StatedFile,
        "With an ensemble of fits": EnsembleFile,
        "With packed draws": PackedFile,
    },
    **{
        f"Kinds of {what}": {f"`{kind}`": cls for kind, cls in kinds.items()}
        for what, kinds in {
            **{name: role.kinds for name, role in ROLES.items()},
            "stated stock": operating_models.STATED_KINDS,
            "prior": PRIORS | {"euler_lotka": estimators.EulerLotka},
        }.items()
    },
}
LOWER, UPPER = {"gt": ">", "ge": "≥"}, {"lt": "<", "le": "≤"}


def parts_of(annotation):
    """A type, and all that it is made of."""
    yield annotation
    for each in get_args(annotation) if get_origin(annotation) is not Literal else ():
        yield from parts_of(each)


def is_table(part):
    return isinstance(part, type) and issubclass(part, BaseModel)


def accepted(field, inner):
    """The choices, limits and inner tables of a field."""
    found, constraints = [], list(field.metadata)
    for part in parts_of(field.annotation):
        constraints += getattr(part, "metadata", ())
        if get_origin(part) is Literal:
            found += [f"`{json.dumps(each)}`" for each in get_args(part)]
        elif is_table(part) and part.__name__ in inner:
            found.append(f"[{part.__name__}](#{part.__name__.lower()})")
    for tightest, signs in ((max, LOWER), (min, UPPER)):
        limits = [(getattr(c, k), signs[k]) for c in constraints for k in signs if hasattr(c, k)]
        found += ["{1} {0:,}".format(*tightest(limits))] if limits else []
    return ", ".join(dict.fromkeys(found))


def default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        return f"`{value!r}`" if value.model_fields_set else "–"
    return "–" if value in (None, (), {}, "") else f"`{json.dumps(value)}`"


def one_line(text):
    return re.sub(r"\s+", " ", text or "").replace("|", "\\|").strip()


@cache
def meanings(cls):
    """The string below each field. pydantic can read these too, but every command would wait."""
    body = ast.parse(inspect.getsource(cls)).body[0].body
    return {
        field.target.id: below.value.value
        for field, below in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def table(heading, cls, inner):
    yield f"\n### {heading}\n\n{one_line((cls.__doc__ or '').split(chr(10) * 2)[0])}"
    fields = {name: cls.model_fields[name] for name in cls.taught_names() if name != "kind"}
    if fields:
        yield "\n| Setting | Default | Takes | Meaning |\n|---|---|---|---|"
    for name, field in fields.items():
        inherited = (meanings(base).get(name) for base in cls.__mro__ if is_table(base))
        meaning = one_line(next(filter(None, inherited), ""))
        yield f"| `{name}` | {default(field)} | {accepted(field, inner)} | {meaning} |"


def inner_tables():
    """The tables that stand within others, by the names of their classes."""
    listed = [cls for section in SECTIONS.values() for cls in section.values()]
    found, waiting = {}, list(listed)
    while waiting:
        for field in waiting.pop(0).model_fields.values():
            for part in filter(is_table, parts_of(field.annotation)):
                is_base = any(issubclass(each, part) for each in listed)
                if not is_base and part not in found.values():
                    assert part.__name__ not in found, f"two tables are called {part.__name__}"
                    found[part.__name__] = part
                    waiting.append(part)
    return dict(sorted(found.items()))


def page():
    inner, lines = inner_tables(), [HEAD.rstrip()]
    for title, section in (SECTIONS | {"Tables within others": inner}).items():
        lines.append(f"\n## {title}")
        for heading, cls in section.items():
            lines += table(heading, cls, inner)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8", newline="\n")

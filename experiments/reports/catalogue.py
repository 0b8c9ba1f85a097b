"""What comes with the package."""

import tomllib
from collections.abc import Iterator

from experiments import bundled
from experiments.files.parts import ROLES


def catalogue() -> Iterator[str]:
    """A paragraph each for the examples, the stocks, and the built-in kinds of each part."""
    sections = {
        title: {
            name: tomllib.loads(path.read_text(encoding="utf-8"))["description"]
            for name, path in files.items()
        }
        for title, files in (
            ("Examples, for `mse run NAME`", bundled.examples()),
            ("Stocks, for `mse fit NAME` and `stock = NAME`", bundled.stocks()),
        )
    }
    for name, role in ROLES.items():
        summaries = {kind: (cls.__doc__ or "").split("\n")[0] for kind, cls in role.kinds.items()}
        sections[f"Kinds of {name}"] = summaries
    width = max(len(name) for entries in sections.values() for name in entries)
    for title, entries in sections.items():
        yield "\n".join([title, *(f"  {name:{width}}  {text}" for name, text in entries.items())])

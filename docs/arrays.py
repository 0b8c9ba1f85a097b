"""Renews the tables of variables in arrays.md, from their declarations: python docs/arrays.py"""

import re
from pathlib import Path

from experiments.importers.arrays.layout import GROUPS

PAGE = Path(__file__).with_suffix(".md")


def table(variables):
    lines = ["| Variable | By | Unit | Meaning |", "|---|---|---|---|"]
    for name, each in variables.items():
        by = ", ".join(f"**{d}**" if d in each.keeps.split() else d for d in each.dimensions)
        unit = {"flag": "0 or 1", "text": "text"}.get(each.kind, each.unit)
        words = ". One of " + ", ".join(f"`{word}`" for word in each.words) if each.words else ""
        lines.append(f"| `{name}` | {by} | {unit} | {each.meaning}{words} |")
    return "\n".join(lines)


def renewed(text):
    for heading, variables in GROUPS.items():
        before, _, after = re.split(rf"(?<=### {heading}\n\n)((?:.+\n)+)", text)
        text = f"{before}{table(variables)}\n{after}"
    return text


if __name__ == "__main__":
    PAGE.write_text(renewed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")

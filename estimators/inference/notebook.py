"""What fits and posteriors show of themselves in a notebook."""

from collections.abc import Mapping
from html import escape

from mse.former_names import each_once


def html_table(title: str, columns: Mapping[str, Mapping[str, float]]) -> str:
    """A row for each quantity."""
    head = "".join(f"<th>{escape(name)}</th>" for name in ("", *columns))
    rows = "".join(
        f"<tr><th>{escape(name)}</th>"
        + "".join(f"<td>{float(f'{each[name]:.4g}'):,.12g}</td>" for each in columns.values())
        + "</tr>"
        for name in each_once(next(iter(columns.values())))
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(title)}</strong></p>'
        f"<table><tr>{head}</tr>{rows}</table></div>"
    )

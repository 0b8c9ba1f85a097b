"""What a page is made of, and how it becomes HTML."""

import base64
import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from experiments.reports.answers.answer import Answer
from experiments.reports.tables.text import Grid

if TYPE_CHECKING:
    from experiments.reports.figures.panels import Panels

_CHARACTERS = 105
"""In the cells of one row of a table."""
_PHONE = 4.2
"""The width, in inches, at which a figure's text is legible on a phone."""


class Picture(NamedTuple):
    """A figure, as addresses that hold its wide and its narrow form."""

    wide: str
    narrow: str
    caption: str


class Heading(NamedTuple):
    """Within a section."""

    text: str


class Facts(NamedTuple):
    """Running text by name, too long for the cells of a table."""

    entries: Mapping[str, str]


Block = str | Grid | Picture | Heading | Facts


class Page(NamedTuple):
    """A section with nothing in it is left out."""

    title: str
    about: str
    answer: Answer
    sections: Mapping[str, Iterable[Block]]


def picture(
    caption: str, draw: Callable[..., "Panels"], *arguments: Any, **options: Any
) -> Iterator[Picture]:
    """The figure that a function draws, or nothing if it has nothing to show."""
    from experiments.reports.figures.cells import NothingToDrawError

    try:
        figure = draw(*arguments, **options)
    except NothingToDrawError:
        return
    yield Picture(_address(figure), _address(figure.wrap(_PHONE)), caption)


def whole_page(page: Page) -> str:
    """A document that needs no other file, and whose policy forbids the browser to ask for one."""
    sections = {title: [*_narrowed(blocks)] for title, blocks in page.sections.items()}
    return _render("page.html", page=page, sections={k: v for k, v in sections.items() if v})


def fragment(title: str, answer: Answer, blocks: Iterable[Block]) -> str:
    """For a notebook, which has its own styles."""
    return _render("fragment.html", title=title, answer=answer, blocks=list(blocks))


def _narrowed(blocks: Iterable[Block]) -> Iterator[Block]:
    """Columns that would not fit on paper go on in a table below."""
    for block in blocks:
        if not isinstance(block, Grid):
            yield block
            continue
        widths = [
            2 + max(map(len, (*cells, *heading.split())), default=0)
            for heading, cells in block.columns.items()
        ]
        columns = list(block.columns.items())
        step = math.ceil(len(columns) / math.ceil(sum(widths) / _CHARACTERS)) if columns else 1
        for start in range(0, len(columns), step):
            yield block._replace(columns=dict(columns[start : start + step]))


def _render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("experiments.reports.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template(template).render(values)


def _address(figure: "Panels") -> str:
    import matplotlib as mpl

    image = io.BytesIO()
    # Text stays text, so the browser's fonts supply any script that matplotlib's lacks.
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "", "svg.image_inline": True}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format="svg", dpi=170, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()

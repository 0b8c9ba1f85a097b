"""From results or a stock to a file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from experiments.files.toml_file import read_toml
from experiments.files.whole_file import require_folder, whole_file
from experiments.reports.pages.fit_page import fit_page
from experiments.reports.pages.page import whole_page
from experiments.reports.pages.study_page import study_page
from experiments.results.results import Results
from experiments.stocks.stock import Stock
from experiments.stocks.stock_file import load_stock
from experiments.store.place import locate
from experiments.store.root import read_root
from experiments.studies.projection import Policy
from mse.errors import InputError

_OPENING = [b"<!DOCTYPE html>", b"<!-- A report by fishmse."]


def report(
    source: Results | Stock | str | Path,
    out: str | Path | None = None,
    *,
    procedures: Sequence[str] = (),
    operating_models: Sequence[str] = (),
    posterior: bool = False,
    catches: Sequence[Policy] = (),
    years: int | None = None,
    **options: Any,
) -> Path:
    """Write one HTML file for results, a saved fit, a stock file or a bundled stock; give its path.

    Args:
        out: By default NAME.html, or NAME-fit.html, here. Only a report is replaced.
        procedures: For results, those to draw one by one; by default up to nine.
        operating_models: Likewise; by default up to four.
        posterior: For a stock, draw its posterior. One that it has already is always used.
        catches: For a stock's decision tables, as in `project`; by default round numbers up to
            beyond MSY and the recent catch.
        years: How far the decision tables look; by default ten years.
        options: Others of `project`, such as `replicates` and `workers`.
    """
    opened = _open(source)
    path = Path(out).expanduser() if out else _default_path(opened)
    _require_room(path)
    if isinstance(opened, Results):
        given = {"posterior": posterior, "catches": len(catches), "years": years is not None}
        _refuse(given | dict.fromkeys(options, True), "a fit", "the results of a study")
        page = study_page(opened, procedures, operating_models)
    else:
        _refuse(
            {"procedures": procedures, "operating models": operating_models}, "results", "a fit"
        )
        posterior = posterior or bool(opened.pooled) or "posterior" in vars(opened)
        years = 10 if years is None else years
        page = fit_page(opened, posterior=posterior, catches=list(catches), years=years, **options)
    html = whole_page(page)
    with whole_file(path, _require_room) as draft:
        draft.write_text(html, encoding="utf-8", errors="replace", newline="\n")
    return path


def _open(source: Results | Stock | str | Path) -> Results | Stock:
    if isinstance(source, Results | Stock):
        return source
    if "://" in str(source):
        return Results(source)
    if Path(source).expanduser().is_dir() and read_root(locate(source)):
        return Results(source)
    path = Path(source).expanduser()
    if path.suffix == ".toml" and path.is_file() and "procedures" in read_toml(path):
        raise InputError(f"{source} is an experiment; `mse run` it, and report its results")
    return load_stock(source)


def _default_path(opened: Results | Stock) -> Path:
    name = str(opened.path) if isinstance(opened, Results) else opened.name
    stem = re.sub(r"\.(zarr|toml)(?=@|$)", "", re.split(r"[/\\]", name.rstrip("/\\"))[-1])
    stem = re.sub(r"[^\w@.+ -]", "_", stem).strip(". ") or "report"
    is_plain = isinstance(opened, Results) or stem.endswith("fit")
    return Path(f"{stem}.html" if is_plain else f"{stem}-fit.html")


def _refuse(given: dict[str, Any], meant: str, actual: str) -> None:
    if names := [name for name, value in given.items() if value]:
        raise InputError(
            f"{' and '.join(names)} can be given only for {meant}, and this is {actual}"
        )


def _require_room(path: Path) -> None:
    require_folder(path)
    if path.is_file():
        try:
            with path.open("rb") as file:
                if all(file.readline(200).startswith(line) for line in _OPENING):
                    return
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
    if path.exists():
        raise InputError(f"{path} is not a report, and is left as it is; name another file")

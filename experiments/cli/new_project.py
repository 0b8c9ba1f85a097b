"""The files of a new project."""

import tomllib
from collections.abc import Sequence
from pathlib import Path

from experiments import bundled
from mse.errors import InputError, choices


def write_project(folder: Path, source: str | None) -> list[str]:
    """From the template, a bundled example or a bundled stock. Gives the names of the files."""
    return _write(folder, _files(source))


def write_own_project(folder: Path, tables: Sequence[Path]) -> tuple[list[str], int]:
    """From the template, with copies of the user's tables. Also gives the questions left open."""
    from experiments.files.text import read_bytes
    from experiments.stocks.drafting import draft_data

    tables = list({path.resolve(): path for path in tables}.values())
    names = [path.name.casefold() for path in tables] + ["stock.toml", "experiment.toml"]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"--data: two files of the project would be called {twice[0]}; rename one")
    draft = draft_data(tables)
    template = _contents(bundled.TEMPLATE)
    _, start, model = template["stock.toml"].partition(b"[estimator]")
    files = {
        "stock.toml": "\n".join([*draft.lines, "", ""]).encode() + start + model,
        "experiment.toml": template["experiment.toml"],
    }
    elsewhere = [path for path in tables if path.parent.resolve() != folder.resolve()]
    return _write(folder, files | {p.name: read_bytes(p) for p in elsewhere}), draft.questions


def _write(folder: Path, files: dict[str, bytes]) -> list[str]:
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {', '.join(taken)}; name another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return list(files)


def _files(source: str | None) -> dict[str, bytes]:
    stocks, examples = bundled.stocks(), bundled.examples()
    if source is None:
        return _contents(bundled.TEMPLATE)
    if source in examples:
        text = examples[source].read_text(encoding="utf-8")
        (stock,) = {each["stock"] for each in tomllib.loads(text)["operating_models"].values()}
        text = text.replace(f'stock = "{stock}"', 'stock = "stock.toml"')
    elif source in stocks:
        stock = source
        kind = tomllib.loads(stocks[stock].read_text(encoding="utf-8"))["estimator"]["kind"]
        text = (bundled.TEMPLATE / "experiment.toml").read_text(encoding="utf-8")
        text = text.replace('kind = "production"', f'kind = "{kind}"')
    else:
        raise InputError(
            f"--from: nothing is bundled as {source!r}. {choices(source, stocks | examples)}"
        )
    return _contents(stocks[stock].parent) | {"experiment.toml": text.encode()}


def _contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir()) if path.is_file()}

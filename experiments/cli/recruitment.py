"""mse recruitment"""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from experiments.cli.session import command
from experiments.files.messages import tell

if TYPE_CHECKING:
    from operating_models.recruitment.fitting.comparison import RecruitmentFits

# Beyond this ratio, a future of mean one is plainly not like the past that it was fitted to.
_NOTABLE_LEVEL = 1.25


def recruitment(
    source: Annotated[
        str,
        typer.Argument(
            metavar="SERIES_OR_STOCK",
            help="A table by year, as a path or as { file = ..., ... }; or a stock.",
        ),
    ],
    years: Annotated[
        str | None, typer.Option(help="The first and last to fit, such as 1950-2012.")
    ] = None,
    among: Annotated[
        str | None, typer.Option(help="The processes to fit, with commas; by default all.")
    ] = None,
    median: Annotated[
        bool, typer.Option("--median", help="Fit a stock's median deviations, not its draws.")
    ] = False,
    column: Annotated[str | None, typer.Option(help="The table's column of deviations.")] = None,
    values: Annotated[
        str | None, typer.Option(help='What it holds: "deviations", "recruits" or "log recruits".')
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The table's decimal mark.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Fit recruitment processes to deviations, compare them, and print the best to paste."""
    with command():
        from experiments.files.toml_file import problems_of
        from experiments.reports.tables.recruitment_table import recruitment_table
        from experiments.reports.terminal import print_blocks
        from mse.former_names import current_name
        from operating_models import fit_recruitment

        span = _span(years)
        names = None if among is None else [name.strip() for name in among.split(",")]
        loaded = _load(
            source, {"column": column, "values": values, "sheet": sheet, "decimal": decimal}
        )
        with problems_of(source):
            fits = fit_recruitment(loaded, years=span, among=names, median=median)
        if as_json:
            print(json.dumps(_summary(fits), indent=2))
        else:
            print_blocks(recruitment_table(source, fits))
        for fit in fits.fits.values():
            if fit.on_bound and (fit is fits.best or fits.weights[fit.name] > 0.1):
                bounds = ", ".join(map(current_name, fit.on_bound))
                tell(f"Warning: {fit.name} rests on a bound of {bounds}.")
        if not 1 / _NOTABLE_LEVEL < fits.mean_factor < _NOTABLE_LEVEL:
            tell(
                f"Note: exp(deviation) averages {fits.mean_factor:.2f} over these years. Each "
                "process keeps their pattern, and has a mean of one."
            )


def _span(years: str | None) -> tuple[int, int] | None:
    from mse.errors import InputError

    if years is None:
        return None
    if match := re.fullmatch(r"\s*(\d{1,6})\s*[-–:,]\s*(\d{1,6})\s*", years):
        return int(match[1]), int(match[2])
    raise InputError(f"--years {years!r}: give the first and the last, such as 1950-2012")


def _load(source: str, table_options: dict[str, str | None]) -> Any:
    from experiments.files.tables.deviations import load_deviations
    from experiments.files.toml_file import parse_toml
    from experiments.stocks.stock_file import load_stock

    # The line that answers a question of a table may stand for its file.
    if match := re.fullmatch(r"(?:series *= *)?(\{.*)", source.strip()):
        options = parse_toml(f"series = {match[1]}", "the table")["series"]
        stated = {name: value for name, value in table_options.items() if value}
        return load_deviations(options.pop("file", None), **options | stated)
    suffixes = {".csv", ".tsv", ".txt", ".tab", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods"}
    if Path(source).suffix.lower() in suffixes or any(table_options.values()):
        return load_deviations(source, **table_options)
    return load_stock(source)


def _summary(fits: "RecruitmentFits") -> dict[str, Any]:
    return {
        "years": [fits.years[0], fits.years[-1]],
        "count": fits.count,
        "mean_factor": fits.mean_factor,
        "best": fits.best.name,
        "fits": {
            name: {
                "recruitment": fit.table,
                "log_likelihood": fit.log_likelihood,
                "parameters": fit.parameters,
                "aic": fit.aic,
                "weight": fits.weights[name],
                "on_bound": fit.on_bound,
            }
            for name, fit in fits.fits.items()
        },
    }

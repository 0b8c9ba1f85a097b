"""mse project"""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from experiments.cli.run import tell_notes
from experiments.cli.session import command
from experiments.files.messages import tell


def project(
    stock: Annotated[
        str,
        typer.Argument(
            help="A bundled stock's name, a stock file, or a fit: ours or another program's."
        ),
    ],
    catch: Annotated[
        str,
        typer.Option(
            metavar="A,B,C",
            help="Catches in tonnes. FROM:TO:STEP is a range, and A/B/C one catch for each year.",
        ),
    ] = "",
    rate: Annotated[
        str, typer.Option(metavar="A,B,C", help="Fishing rates, likewise; also fmsy or spr40.")
    ] = "",
    years: Annotated[int, typer.Option(help="How many years of catch.")] = 10,
    event: Annotated[
        list[str] | None, typer.Option(help='In place of the usual ones, such as "B > 0.25 B0".')
    ] = None,
    risk: Annotated[
        bool, typer.Option("--risk", help="Show the catch at each level of risk, in the last year.")
    ] = False,
    replicates: Annotated[int, typer.Option(help="Draws from the posterior.")] = 2000,
    conditioning: Annotated[
        str, typer.Option(help="What is drawn: posterior, laplace or mode.")
    ] = "posterior",
    seed: Annotated[int, typer.Option(help="For the choice of draws and for recruitment.")] = 1,
    workers: Annotated[int | None, typer.Option(min=1, help="Local processes.")] = None,
    csv: Annotated[
        Path | None, typer.Option("--csv", "--out", help="Write every year to this CSV file.")
    ] = None,
) -> None:
    """Decision tables: the chance of each outcome, by catch and year, over a stock's posterior."""
    with command():
        from experiments.files.csv_out import require_room, write_csv
        from experiments.reports.imported import terms_of
        from experiments.reports.tables.decision_tables import decision_tables, risk_table
        from experiments.reports.terminal import print_blocks
        from experiments.stocks.stock_file import load_stock
        from experiments.studies import projection
        from mse.errors import InputError

        if not catch and not rate:
            raise InputError("give --catch, such as 0,500,1000, or --rate, such as 0.05,fmsy")
        catches, events = policies("--catch", catch), event or projection.EVENTS
        if risk:
            projection.require_risks(catches, events)
        if csv:
            require_room(csv)
        tell_notes([loaded := load_stock(stock)])
        projected = projection.project(
            loaded,
            years=years,
            catches=catches,
            rates=policies("--rate", rate),
            events=events,
            replicates=replicates,
            conditioning=cast(Any, conditioning),
            seed=seed,
            workers=workers,
        )
        print_blocks(decision_tables(projected.table, terms_of(loaded)))
        if risk:
            print_blocks(risk_table(projected.catch_at_risk(years)))
        print_blocks(iter(getattr(loaded, "limits", ())))
        if csv:
            write_csv(projected.table, csv)
            tell(f"The tables are in {csv}.")


def policies(option: str, text: str) -> list[Any]:
    """The catches or the rates of an option."""
    from experiments.studies.projection import MOST_POLICIES
    from mse.errors import InputError

    found: list[Any] = []
    for item in filter(None, (each.strip() for each in text.split(","))):
        if item.isdigit() and len(item) == 3 and item.startswith("0"):
            raise InputError(
                f"{option} {text}: commas part the values, so write 1000 and not 1,000"
            )
        try:
            if ":" in item:
                first, last, step = map(float, item.split(":"))
                count = int((last - first) / step + 1e-9) + 1
                if not 0 < count <= MOST_POLICIES:
                    raise ValueError
                found += [round(first + n * step, 12) for n in range(count)]
            else:
                named = option == "--rate"
                found.append(
                    [s if named and s[:1].isalpha() else float(s) for s in item.split("/")]
                )
        except (ValueError, ZeroDivisionError, OverflowError):
            raise InputError(
                f"{option}: {item!r} is not a number, FROM:TO:STEP with up to {MOST_POLICIES} "
                "values, or A/B/C"
            ) from None
    return found

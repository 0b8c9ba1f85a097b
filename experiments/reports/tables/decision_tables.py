"""A projection's statistics, by policy and year."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from experiments.reports.tables.text import Blocks, Grid, number

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_COLUMNS = 11
_USUAL_TERMS = (
    "Biomass is at the start of the year, or at spawning if that is later.",
    "Reference points are each draw's exact ones at the latest weights, which a fit's own may not "
    "be.",
)


def decision_tables(table: "DataFrame", terms: Sequence[str] = ()) -> Blocks:
    """One for each statistic of a projection's table, and then how to read them.

    `terms` are sentences on a stock whose biomass and reference points are not the usual ones.
    """
    years = table["years_ahead"].max()
    step = next(s for s in (1, 2, 5, 10, 20, 50) if years // s < _MOST_COLUMNS)
    shown = table[(table["years_ahead"] % step == 0) | (table["years_ahead"] == years)]
    for name, rows in shown.groupby("statistic", sort=False):
        # An assessment that counts eggs in billions may have a biomass of less than one.
        whole = name == "median biomass" and rows["value"].max() >= 100
        text = ("{:.2f}" if str(name).startswith("P(") else "{:,.0f}" if whole else "{:.3f}").format
        columns = {str(year): [*map(text, each["value"])] for year, each in rows.groupby("year")}
        yield Grid(str(name), list(rows["policy"].unique()), columns)
    worst = table.loc[table["statistic"].str.startswith("P("), "error"].max()
    meanings = "\n".join(terms or _USUAL_TERMS)
    yield (
        f"Rows are catches in tonnes, or rates. {meanings}\n"
        f"No probability has a Monte Carlo error above {worst:.3f}."
    )


def risk_table(catches: "DataFrame") -> Blocks:
    """Of a projection's `catch_at_risk`."""
    yield "The catch, in tonnes, at each risk that an event fails; n/a beyond those projected."
    columns = {str(name)[2:-1]: [number(v, 3) for v in each] for name, each in catches.items()}
    yield Grid("risk", [f"{each:.2f}" for each in catches.index], columns)

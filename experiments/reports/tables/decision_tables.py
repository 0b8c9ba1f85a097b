"""A projection's statistics, by policy and year."""

from typing import TYPE_CHECKING

from experiments.reports.tables.text import Blocks, Grid, number

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_COLUMNS = 11
_FORMS = {"median biomass": "{:,.0f}"}


def decision_tables(table: "DataFrame") -> Blocks:
    """One for each statistic of a projection's table, and then how to read them."""
    years = table["years_ahead"].max()
    step = next(s for s in (1, 2, 5, 10, 20, 50) if years // s < _MOST_COLUMNS)
    shown = table[(table["years_ahead"] % step == 0) | (table["years_ahead"] == years)]
    for name, rows in shown.groupby("statistic", sort=False):
        text = ("{:.2f}" if str(name).startswith("P(") else _FORMS.get(str(name), "{:.3f}")).format
        columns = {str(year): [*map(text, each["value"])] for year, each in rows.groupby("year")}
        yield Grid(str(name), list(rows["policy"].unique()), columns)
    worst = table.loc[table["statistic"].str.startswith("P("), "error"].max()
    yield (
        "Rows are catches in tonnes, or rates. Biomass is at the start of the year.\n"
        "Reference points are each draw's exact ones at the latest weights, which a fit's own "
        "may not be.\n"
        f"No probability has a Monte Carlo error above {worst:.3f}."
    )


def risk_table(catches: "DataFrame") -> Blocks:
    """Of a projection's `catch_at_risk`."""
    yield "The catch, in tonnes, at each risk that an event fails; n/a beyond those projected."
    columns = {str(name)[2:-1]: [number(v, 3) for v in each] for name, each in catches.items()}
    yield Grid("risk", [f"{each:.2f}" for each in catches.index], columns)

"""The tables that end a study, and the sentences that go with them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from experiments.design.questions import REFERENCE_SET
from experiments.reports.tables.text import Blocks, Grid, with_error
from experiments.results.imported import has_two_sets_of_rates
from experiments.results.results import Results
from experiments.results.stochastic_msy import is_at_an_end
from mse.errors import InputError
from mse.metrics.named import LABELS
from mse.metrics.objectives import Objective

_MOST_PROCEDURES_ACROSS = 6
_LABELS = LABELS | {
    "right_zone": "right zone",
    "too_hopeful": "too hopeful",
    "below_limit": "below limit",
    "unfished_below_limit": "unfished below",
    "unfished_ever_below_limit": "unfished ever below",
    "deterministic_msy": "MSY, t",
    "stochastic_msy": "stochastic MSY, t",
    "msy_ratio": "ratio",
    "fmsy_ratio": "at F/FMSY",
    "bmsy_ratio": "mean B/BMSY",
    "median_error": "median",
    "median_absolute_error": "median absolute",
    "rmse": "RMSE",
    "coverage": "90% coverage",
    "median_error_with_failed": "median with failed",
    "mohns_rho": "Mohn's rho",
}
_QUANTITIES = {
    "depletion": "B / B0",
    "b_over_bmsy": "B / BMSY",
    "f_over_fmsy": "F / FMSY",
    "spawning_biomass": "Spawning biomass",
    "limit": "The rule's limit",
    "upper": "The rule's upper point",
}
_OUTCOMES = {
    "just met": "{setting} = {tuned_to:g} just meets {objective}",
    "met throughout": "every {setting} tried meets {objective}, and {tuned_to:g} least easily",
    "never met": "NO {setting} tried meets {objective}, and {tuned_to:g} comes nearest",
}


def conclusions(results: Results) -> Blocks:
    """The tables that answer the study's questions, and then any fits that went wrong."""
    asked = results.questions
    yield from _errors(results) if asked.study == "estimator_bias" else _metrics(results)
    if asked.baseline:
        yield from _differences(results)
    if asked.study == "reference_points":
        yield from _zones(results)
        with suppress(InputError):  # The run has said why there is none.
            yield from _stochastic_msy(results)
    if asked.objectives:
        yield from _objectives(results)
    if asked.objectives or asked.trade_off:
        yield from _front(results)
    yield from _tuning(results)
    yield f"Over {results.settings['years']} projected years, ± one Monte Carlo standard error."
    yield from _fits(results)
    yield from results._cautions


def label(name: str) -> str:
    """Of a metric or a statistic."""
    return _LABELS.get(name, name)


def quantity_label(name: str) -> str:
    """Of something that is estimated."""
    return _QUANTITIES.get(name, name.upper())


def objective_label(name: str, objective: Objective) -> str:
    """Its name and its threshold."""
    return f"{name} {'≥' if objective.at_most is None else '≤'} {objective.threshold:,.12g}"


def _metrics(results: Results) -> Blocks:
    table = _with_text(results.table())
    counts = table.drop_duplicates(["operating_model", "procedure"]).assign(metric="Replicates")
    yield from _by_model(
        pd.concat([table, counts.assign(text=counts["replicates"].map("{:,}".format))])
    )


def _differences(results: Results) -> Blocks:
    table = _with_text(results.differences(), sign="+")
    if len(table):
        yield f"Paired differences from {table['baseline'].iloc[0]}."
        yield from _by_model(table)


def _by_model(table: pd.DataFrame) -> Blocks:
    across = table["procedure"].nunique() <= _MOST_PROCEDURES_ACROSS
    yield from _grids(
        table, "operating_model", *(("metric", "procedure") if across else ("procedure", "metric"))
    )


def _objectives(results: Results) -> Blocks:
    table = _with_text(results.objectives())
    table["text"] += " " + table["verdict"].str.rjust(len("too close"))
    limits = {
        name: objective_label(name, each) for name, each in results.questions.objectives.items()
    }
    table["objective"] = table["objective"].map(limits)
    robustness = table[table["set"] == "robustness"]
    robustness = robustness.assign(operating_model="robustness: " + robustness["operating_model"])
    shown = pd.concat([table[table["operating_model"] == REFERENCE_SET], robustness])
    yield "An objective is too close to call while its 95% interval spans the threshold."
    yield from _grids(shown, "operating_model", "procedure", "objective")


def _front(results: Results) -> Blocks:
    table = _with_text(results.front())
    each = table.drop_duplicates("procedure")
    notes = [
        each.assign(metric="on the front", text=each["on_front"].map({True: "yes", False: "no"}))
    ]
    if results.questions.objectives:
        notes.append(each.assign(metric="all objectives", text=each["verdict"].fillna("n/a")))
    yield _grid("trade-off", pd.concat([table, *notes]), "procedure", "metric")


def _tuning(results: Results) -> Blocks:
    for row in _with_text(results.tuning()).to_dict("records"):
        found = _OUTCOMES[row["outcome"]].format_map(_named(row))
        yield (
            f"{row['procedure']}: {found}. On fresh replicates: {row['text']}, {row['verdict']}."
        )


def _zones(results: Results) -> Blocks:
    yield (
        "Shares of years, in each rule's own zones: the estimated zone is the true one, "
        "or a better one; the stock is at or below the limit; it would be so with no fishing."
    )
    yield from _grids(_with_text(results.zones()), "operating_model", "procedure", "statistic")


def _confusion(results: Results) -> Blocks:
    yield "Shares of assessed years. The true zone is the row, and the estimated one the column."
    yield from _grids(
        _with_cell(_with_text(results.confusion())), "cell", "true_zone", "estimated_zone"
    )


def _stochastic_msy(results: Results) -> Blocks:
    table = results.stochastic_msy()
    yield _grid("constant F", _with_text(table), "operating_model", "statistic")
    peaks = table[table["statistic"] == "fmsy_ratio"]
    if ends := list(peaks["operating_model"][peaks["value"].map(is_at_an_end).astype(bool)]):
        yield f"On {', '.join(ends)} the peak is at the end of the rates tried, and may lie beyond."
    models = results.settings["operating_models"]
    if apart := [name for name in peaks["operating_model"] if has_two_sets_of_rates(models[name])]:
        yield (
            f"On {', '.join(apart)}, MSY is at the assessment's benchmark settings and the long "
            "runs are at those of its forecast, so the ratio holds any difference between them."
        )


def _errors(results: Results) -> Blocks:
    table = _with_text(results.errors())
    yield "Relative errors of the fits that converged: estimate over truth, less one."
    for model, rows in table.groupby("operating_model", sort=False):
        titled = rows.assign(quantity=f"{model}: " + rows["quantity"])
        yield from _grids(titled, "quantity", "procedure", "statistic")


def _yearly_errors(results: Results) -> Blocks:
    yield "Median relative errors."
    yield from _grids(_with_cell(_with_text(results.yearly_errors())), "cell", "year", "quantity")


def _shortcuts(results: Results) -> Blocks:
    for cell, rows in _with_cell(results.shortcuts()).groupby("cell", sort=False):
        settings = ", ".join(
            f"{k} = {round(v, 3) + 0.0}" for k, v in rows[["setting", "value"]].values
        )
        yield (f'# As {cell}\nestimator = {{ kind = "shortcut", {settings} }}')


def _fits(results: Results) -> Blocks:
    for row in _with_cell(results.fits()).to_dict("records"):
        if failed := row["not_converged"] + row["estimator_error"] + row["rule_error"]:
            yield f"{row['cell']}: {failed:,} failed. First: {row['first_failure']}"
        if row["on_bound"]:
            yield (
                f"{row['cell']}: {row['on_bound']:,} of {row['converged']:,} fits rest on a bound."
            )


TABLES: dict[str, Callable[[Results], Blocks]] = {
    "metrics": _metrics,
    "differences": _differences,
    "objectives": _objectives,
    "front": _front,
    "tuning": _tuning,
    "fits": _fits,
    "zones": _zones,
    "confusion": _confusion,
    "stochastic_msy": _stochastic_msy,
    "errors": _errors,
    "yearly_errors": _yearly_errors,
    "shortcuts": _shortcuts,
}


def _named(row: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key): value for key, value in row.items()}


def _grids(table: pd.DataFrame, title: str, down: str, across: str) -> Blocks:
    for name, rows in table.groupby(title, sort=False):
        yield _grid(str(name), rows, down, across)


def _grid(title: str, table: pd.DataFrame, down: str, across: str) -> Grid:
    cells = {(row, column): text for row, column, text in table[[down, across, "text"]].values}
    rows = list(table[down].unique())
    columns = {
        _label(across, column): [cells.get((row, column), "") for row in rows]
        for column in table[across].unique()
    }
    return Grid(title, [_label(down, row) for row in rows], columns)


def _label(column: str, name: Any) -> str:
    return label(name) if column in ("metric", "statistic") else str(name)


def _with_cell(table: pd.DataFrame) -> pd.DataFrame:
    pairs = zip(table["procedure"], table["operating_model"], strict=True)
    return table.assign(cell=[f"{procedure} on {model}" for procedure, model in pairs])


def _with_text(table: pd.DataFrame, sign: str = "") -> pd.DataFrame:
    pairs = zip(table["value"], table["error"], strict=True)
    text = [with_error(value, error, sign) for value, error in pairs]
    return table.assign(text=pd.Series(text, index=table.index, dtype=str))

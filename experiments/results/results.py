"""The results of a study, as tidy tables."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from experiments.design.grids import label
from experiments.design.questions import REFERENCE_SET, Questions
from experiments.design.tuning import search
from experiments.files.displayed import Displayed
from experiments.files.toml_file import problems_of
from experiments.results import errors as estimation
from experiments.results.calibration import shortcut_settings
from experiments.results.doubtful_status import status_cautions
from experiments.results.fits import ENDINGS, count_fits
from experiments.results.imported import imported_cautions, members
from experiments.results.performance import Key, on_front, on_reference_set, overall, performance
from experiments.results.size import size_of
from experiments.results.stochastic_msy import serves, stochastic_msy
from experiments.results.zones import zone_shares
from experiments.running.corrections import cautions
from experiments.store.reading import Store, beside
from mse.errors import InputError, choices
from mse.metrics.moments import Summary

if TYPE_CHECKING:
    import xarray as xr
    from pandas import DataFrame

_CELL = ("operating_model", "procedure")
_SUMMARY = Summary._fields


class Results(Displayed):
    """A results store, finished or not. Its tables rest on its complete replicates alone.

    In each table `error` is one Monte Carlo standard error of `value`. The questions are those of
    `experiment` if it is given, and otherwise those that the store holds, which lack the code of
    users' metrics.
    """

    def __init__(self, path: str | Path, experiment: Questions | None = None) -> None:
        self._store = Store(path)
        self.path = self._store.path
        self._given = experiment is not None
        self.questions = experiment or self._stored_questions()

    @cached_property
    def dataset(self) -> "xr.Dataset":
        """Every variable, read when it is used. Where `complete` is false, ignore the others."""
        import xarray as xr

        return xr.open_zarr(self._store.vetted(), chunks=None, consolidated=True, zarr_format=3)

    @property
    def settings(self) -> dict[str, Any]:
        """The experiment, with defaults filled in and with hashes in place of data and code."""
        return self._store.settings

    def table(self) -> "DataFrame":
        """Every metric, by operating model and procedure; also on a stated reference set."""
        return self._by_metric(self._performance)

    def differences(self, baseline: str | None = None) -> "DataFrame":
        """Each procedure less a baseline, replicate by replicate, so that shared luck cancels."""
        procedures = self._store.procedures
        baseline = baseline or self.questions.baseline or procedures[0]
        if baseline not in procedures:
            raise InputError(f"there is no procedure {baseline!r}. {choices(baseline, procedures)}")
        table = self._by_metric(performance(self._store, self.questions, baseline))
        return table.assign(baseline=baseline)

    def objectives(self) -> "DataFrame":
        """Each objective's verdict, on the reference set and on each operating model."""
        weights = self.questions.weights(self._store.operating_models)
        rows = [
            (
                model, procedure, name, *summary, objective.threshold, objective.verdict(summary),
                "reference" if model in weights or model == REFERENCE_SET else "robustness",
            )
            for (model, procedure, name), summary in self._performance.items()
            if (objective := self.questions.objectives.get(name))
        ]  # fmt: skip
        return _frame(rows, *_CELL, "objective", *_SUMMARY, "threshold", "verdict", "set")

    def front(self) -> "DataFrame":
        """Each procedure on the reference set: the metrics that are traded off, whether no other
        procedure is better in all of them, and its verdict over all objectives."""
        asked, names = self.questions, self.questions.front_metrics()
        found = {
            procedure: {
                name: self._performance[REFERENCE_SET, procedure, name]
                for name in asked.all_metrics()
            }
            for procedure in self._store.procedures
        }
        # No verdict is given over all objectives if some rest on code that is not at hand.
        whole = self._given or len(asked.objectives) == len(self.settings.get("objectives", {}))
        objectives = asked.objectives if whole else {}
        signs = [1 if asked.all_metrics()[name].higher_is_better else -1 for name in names]
        scores = np.array([[each[name].value for name in names] for each in found.values()])
        rows = [
            (procedure, name, *each[name], is_on_front, overall(objectives, each))
            for (procedure, each), is_on_front in zip(
                found.items(), on_front(scores * signs), strict=True
            )
            for name in names
        ]
        return _frame(rows, "procedure", "metric", *_SUMMARY, "on_front", "verdict")

    def tuning(self) -> "DataFrame":
        """Where each search ended, and how that value fared on fresh replicates."""
        columns = "procedure", "setting", "tuned_to", "outcome", "objective", "value_in_search"
        return _frame(map(self._tuned, self.questions.tuning), *columns, *_SUMMARY, "verdict")

    def fits(self) -> "DataFrame":
        """How many fits ended in each way or on a bound, and the first failure's message."""
        return self._fit_counts.copy()

    def zones(self) -> "DataFrame":
        """For rules with control points, shares of years: in the right zone, in a better
        one than the true, truly at or below the limit, and there with no fishing at all."""
        rows = [(*key, *summary) for key, summary in self._zones.items() if len(key) == 3]
        return _frame(rows, *_CELL, "statistic", *_SUMMARY)

    def confusion(self) -> "DataFrame":
        """The share of assessed years in each pair of true and estimated zone."""
        rows = [(*key, *summary) for key, summary in self._zones.items() if len(key) == 4]
        return _frame(rows, *_CELL, "true_zone", "estimated_zone", *_SUMMARY)

    def stochastic_msy(self) -> "DataFrame":
        """The largest long-run mean catch at a constant rate, beside the deterministic MSY."""
        try:
            runs = Store(beside(self.path, "msy"))
        except InputError as error:
            raise InputError(f'{error}; a run with study = "reference_points" makes it') from None
        rows = [
            (model, name, *summary)
            for model in self._store.operating_models
            if serves(runs, self._store, model)
            for name, summary in stochastic_msy(runs, model).items()
        ]
        return _frame(rows, "operating_model", "statistic", *_SUMMARY)

    def errors(self) -> "DataFrame":
        """Relative errors and coverage by quantity; convergence and Mohn's rho, under "fit".

        A model of total biomass is compared with a truth of spawning biomass on ratios and MSY.
        """
        return self._errors.copy()

    def yearly_errors(self) -> "DataFrame":
        """The median relative error of each year's estimates, and their 5% and 95% quantiles."""
        return self._yearly_errors.copy()

    def shortcuts(self) -> "DataFrame":
        """The settings with which the shortcut estimator would err as each real one did."""
        found = {cell: shortcut_settings(self._store, *cell) or {} for cell in self._cells()}
        rows = [(*cell, *setting) for cell, each in found.items() for setting in each.items()]
        return _frame(rows, *_CELL, "setting", "value")

    def members(self) -> "DataFrame":
        """Which member of an ensemble, or which draw of a file, each replicate is."""
        replicates = range(self._store.chunks.layout.replicates)
        rows = [
            (model, *each)
            for model in self._store.operating_models
            for each in enumerate(members(self._store, model, replicates))
        ]
        return _frame(rows, "operating_model", "replicate", "member")

    def export(self, path: str | Path, variables: Sequence[str] | None = None) -> None:
        """Write the complete replicates' trajectories to a new .csv or .nc file."""
        from experiments.results.export import export

        export(self._store, Path(path).expanduser(), variables)

    def __repr__(self) -> str:
        return f"<Results at {self.path}: {size_of(self.settings)}>"

    def _stored_questions(self) -> Questions:
        with problems_of(self.path):
            try:
                return Questions.from_description(self.settings)
            except (AttributeError, KeyError, TypeError):
                raise InputError(
                    "its metrics and objectives are not as a run writes them"
                ) from None

    @cached_property
    def _cautions(self) -> list[str]:
        """A sentence for each later correction of these results, each doubt of their status or
        their stocks, and the questions that are left out."""
        store = self._store
        found = [*cautions(store.chunks), *status_cautions(store), *imported_cautions(store)]
        stated = (*self.settings.get("metrics", ()), *self.settings.get("objectives", ()))
        if lacking := [f"“{name}”" for name in stated if name not in self.questions.all_metrics()]:
            found.append(
                f"Left out, and not counted in any verdict: {', '.join(lacking)}. They rest on a "
                "user's code, which a store does not hold; run the experiment again to see them."
            )
        return found

    @cached_property
    def _errors(self) -> "DataFrame":
        rows = []
        for cell in self._cells():
            found = {name: estimation.error_statistics(fits) for name, fits in self._fits(cell)}
            found["fit"] = estimation.fit_statistics(self._store, *cell)
            rows += [(*cell, q, name, *s) for q, each in found.items() for name, s in each.items()]
        return _frame(rows, *_CELL, "quantity", "statistic", *_SUMMARY)

    @cached_property
    def _yearly_errors(self) -> "DataFrame":
        rows = [
            (*cell, name, self._store.projection(cell[0])[year], *median, *spread)
            for cell in self._cells()
            for name, fits in self._fits(cell)
            for year, median, spread in estimation.yearly_errors(fits)
        ]
        return _frame(rows, *_CELL, "quantity", "year", *_SUMMARY, "low", "high")

    @cached_property
    def _fit_counts(self) -> "DataFrame":
        rows = [(*cell, *count_fits(self._store, *cell)) for cell in self._cells()]
        return _frame(rows, *_CELL, *ENDINGS, "on_bound", "first_failure")

    @cached_property
    def _performance(self) -> dict[Key, Summary]:
        return performance(self._store, self.questions)

    @cached_property
    def _zones(self) -> dict[tuple[str, ...], Summary]:
        if "limit" not in self._store.variables:
            raise InputError(
                'zones are kept only with study = "reference_points" or keep = ["zones"]'
            )
        return {
            (*cell, *name): summary
            for cell in self._cells()
            for name, summary in zone_shares(self._store, *cell).items()
        }

    def _tuned(self, name: str) -> tuple[Any, ...]:
        """The search is made again, from its stored trials."""
        asked, trials = self.questions, Store(beside(self.path, "tuning"))
        tuning = asked.tuning[name]

        def on(store: Store, value: float) -> Summary:
            procedure = label(name, tuning.setting, value)
            return on_reference_set(store, asked, procedure, tuning.objective)

        objective = asked.objectives[tuning.objective]
        value, outcome, seen = search(tuning, objective, lambda vs: [on(trials, v) for v in vs])
        fresh = on(self._store, value)
        searched = tuning.setting, value, outcome, tuning.objective, seen.value
        return label(name, tuning.setting, value), *searched, *fresh, objective.verdict(fresh)

    def _by_metric(self, table: dict[Key, Summary]) -> "DataFrame":
        pooled = self.questions.reference_set is not None
        rows = [(*key, *each) for key, each in table.items() if pooled or key[0] != REFERENCE_SET]
        return _frame(rows, *_CELL, "metric", *_SUMMARY)

    def _cells(self) -> Iterator[tuple[str, str]]:
        return product(self._store.operating_models, self._store.procedures)

    def _fits(self, cell: tuple[str, str]) -> Iterator[tuple[str, estimation.Fits]]:
        for name in estimation.QUANTITIES:
            if fits := estimation.fits_of(self._store, *cell, name):
                yield name, fits


def _frame(rows: Iterable[Any], *columns: str) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns))

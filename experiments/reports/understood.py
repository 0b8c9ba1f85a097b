"""What was read from a stock file or an experiment file, in words."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from dask.system import CPU_COUNT

from experiments.design.experiment import Experiment
from experiments.files.toml_file import problems_of
from experiments.reports.imported import imported_lines, overrides
from experiments.reports.tables.text import number
from experiments.running.backlog import cells_of
from experiments.running.pickling import pack
from experiments.running.provenance import describe
from experiments.running.respelling import respelt
from experiments.running.sizing import check_size, cut, lay_out, stored_bytes, stored_files
from experiments.running.warm_up import warm_up
from experiments.stocks.imported.stock import ImportedStock
from mse.arrays import Floats, Ints
from mse.contracts.fitted_stock import FittedStock
from mse.streams import Streams
from operating_models.replicate import Replicate, facts_of, without_luck

_DECISIONS_TIMED = 10
_SECONDS_TO_START = 4
_REPLICATES_SHOWN = 10


def table_lines(accounts: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """What became of each column of each table."""
    for name, lines in accounts.items():
        yield f"Table {name}"
        yield from (f"  {line}" for line in lines)


def stock_lines(stock: FittedStock) -> Iterator[str]:
    """Its years, series, biology, settings and priors."""
    real = stock.observations
    yield f"Stock {getattr(stock, 'name', '')}: {_span(real.years)}"
    for fleet, catch in zip(real.fleets, real.catch.T, strict=True):
        if np.isnan(catch).any():
            yield f"  Catch, {fleet}: from each replicate's own history"
            continue
        yield f"  Catch, {fleet}: {_range(catch)} t a year, {number(catch.sum())} t in all"
    for name, index in real.indices.items():
        cv = "no stated CV" if np.isnan(index.cv).all() else f"CV {_range(index.cv)}"
        yield f"  Index, {name}: {_span(index.years)}; {_range(index.values)}; {cv}"
    for name, samples in real.ages.items():
        sexed = ", by sex" if samples.proportions.shape[1] > 1 else ""
        ages = f"ages {samples.ages[0]} to {samples.ages[-1]}+{sexed}"
        sizes = samples.sample_sizes
        size = "no sample sizes" if np.isnan(sizes).all() else f"sample sizes {_range(sizes)}"
        yield f"  Ages, {name}: {_span(samples.years)}; {ages}; {size}"
    if lacking := getattr(stock, "unpublished", None):
        kinds = {"Index": lacking.indices, "Ages": lacking.ages, "Lengths": lacking.lengths}
        for kind, sources in kinds.items():
            for name, source in sources.items():
                yield f"  {kind}, {name}: {_span(source.years)}; simulated for each replicate"
    if biology := real.biology:
        sexes = "two sexes" if biology.sexes == 2 else "sexes combined"
        ages = f"ages {biology.ages[0]} to {biology.ages[-1]}+"
        yield f"  Biology: {ages}, {sexes}; weight {_range(biology.weight)} kg"
    if isinstance(stock, ImportedStock):
        yield from imported_lines(stock)
        return
    for name, setting in getattr(stock, "assessment", {}).items():
        yield from _setting(name, describe(setting), "  ")


def experiment_lines(experiment: Experiment) -> Iterator[str]:
    """Its stocks and parts, and then its size, from a trial of each procedure."""
    check_size(experiment)
    pack(experiment)
    stocks = {id(model.stock): model.stock for model in experiment.operating_models.values()}
    for stock in stocks.values():
        yield from stock_lines(stock)
    for name, model in experiment.operating_models.items():
        stock_name = {"stock": getattr(model.stock, "name", type(model.stock).__name__)}
        yield from _setting(f"Operating model {name}", describe(model) | stock_name, "")
        if isinstance(model.stock, ImportedStock):
            yield from (f"  {each}" for each in overrides(model.stock.terms, dict(describe(model))))
        yield from _index_errors(experiment, name)
    for name, procedure in experiment.procedures.items():
        stated = describe(procedure) | {"estimator": _stated(describe(procedure.estimator))}
        yield from _setting(f"Procedure {name}", stated, "")
    yield from _size(experiment)


def _index_errors(experiment: Experiment, name: str) -> Iterator[str]:
    """A stock's own index is as noisy as its residuals, which differ from draw to draw."""
    model = without_luck(experiment.operating_models[name])
    with problems_of(f"operating_models.{name}"):
        drawn = [
            facts_of(Replicate(model, Streams(experiment.seed, each), experiment.years))
            for each in range(min(experiment.replicates, _REPLICATES_SHOWN))
        ]
    for index, (_, cv) in drawn[0].index_errors.items():
        sds = [facts.index_errors[index][0] for facts in drawn if index in facts.index_errors]
        sd = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (min(sds), max(sds))))
        sd += f" in the first {len(drawn)} replicates" if " " in sd else ""
        told = "no CV" if np.isnan(cv) else f"a CV of {cv:.3g}"
        yield f"  Index {index} is simulated with a log SD of {sd}; assessors are told {told}"


def _size(experiment: Experiment) -> Iterator[str]:
    cells, replicates, years = cells_of(experiment), experiment.replicates, experiment.years
    yield (
        f"Size: {len(experiment.operating_models):,} operating models × "
        f"{len(experiment.procedures):,} procedures × {replicates:,} replicates × {years:,} years"
        f" = {len(cells) * replicates * years:,} simulated years, from seed {experiment.seed}"
    )
    trial = warm_up(experiment, cells, _DECISIONS_TIMED, plug_ins=True)
    layout = cut(lay_out(experiment, None, trial.ages), None, trial.seconds.values(), CPU_COUNT)
    seconds = replicates * sum(each or 0 for each in trial.seconds.values())
    here = _duration(seconds / CPU_COUNT + _SECONDS_TO_START)
    yield f"Time: about {_duration(seconds)} of one core; about {here} on these {CPU_COUNT} cores"
    megabytes = stored_bytes(layout, years, replicates * len(cells)) / 1e6
    yield f"Disk: up to {number(megabytes, 2)} MB, in about {stored_files(layout):,} files"
    for cell, failure in trial.failures.items():
        yield f"Warning: a trial of {cell} failed in {failure}"
    for notices in trial.notices.values():
        yield from (f"Warning: {each}" for each in notices)


def _stated(described: Any) -> Any:
    """An estimator takes what is left out from the stock, so its own defaults would mislead."""
    left_out = getattr(described, "at_default", None)
    return {k: v for k, v in described.items() if k not in left_out} if left_out else described


def _setting(name: str, described: Any, indent: str) -> Iterator[str]:
    if not isinstance(described, dict):
        yield f"{indent}{name}: {'none' if described is None else described}"
        return
    yield f"{indent}{name}:"
    for key, value in respelt(described).items():
        if value not in (None, {}, []) and _inline(value) != "{}":
            yield f"{indent}  {key} = {_inline(value)}"


def _inline(value: Any) -> str:
    """As it would be written in the file."""
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    shown = {k: v for k, v in value.items() if v not in (None, [], {}) and "sha256" not in k}
    pairs = [f"{key} = {_inline(shown[key])}" for key in sorted(shown, key=lambda k: k != "kind")]
    return f"{{ {', '.join(pairs)} }}" if pairs else "{}"


def _span(years: Ints) -> str:
    return f"{len(years)} years from {years[0]} to {years[-1]}" if len(years) else "no years"


def _range(values: Floats) -> str:
    return f"{number(np.nanmin(values))} to {number(np.nanmax(values))}" if values.size else "none"


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"

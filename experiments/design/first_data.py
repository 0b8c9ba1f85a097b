"""Whether a procedure's parts can work on the data that they will first be given."""

from collections.abc import Callable, Collection
from dataclasses import replace

from experiments.files.toml_file import problems_of
from experiments.stocks.assessed_stock import check
from mse.contracts.estimate import Estimate
from mse.contracts.observations import Observations
from mse.contracts.parts import Context
from mse.errors import InputError
from mse.procedure import Procedure
from mse.procedure.lag import lagged


def check_parts(
    procedure: Procedure,
    where: Callable[[str], str],
    first: Observations,
    second: Callable[[], Observations | None],
    planned: Collection[str] = (),
) -> None:
    """Raise InputError if not. `where` names a part in an error.

    `first` are the data of the first decision, and `second` gives those of the next, if they can be
    had. `planned` are the names of all the series that there will be.
    """

    def as_seen(data: Observations) -> Observations:
        return lagged(data, procedure.lag, Context.at_first(data)) if procedure.lag else data

    def require(part: str, data: Observations, context: Context | None = None) -> None:
        with problems_of(where(part)):
            try:
                check(given := getattr(procedure, part), data)
                if context and hasattr(given, "follows"):
                    given.advise(None, data, context)
            except InputError as error:
                waiting = sorted({*planned, *first.indices} - {*data.indices})
                raise InputError(f"{error}{_why(waiting, data, procedure.lag)}") from None

    seen = as_seen(first)
    require("rule", seen)
    # An estimator can be told of a series that is only late, so long as it has another to fit.
    late = (first.indices.keys() - seen.indices.keys()) | (first.ages.keys() - seen.ages.keys())
    require("estimator", first if late and seen.indices else seen)
    try:
        require("interim", seen)
    except InputError:
        # It is first used a year later, and those data cost a draw of the stock.
        if (later := second()) is not None:
            # Its series is chosen at the first decision, of which a plain check knows nothing.
            context = replace(Context.at_first(later), first_indices=seen.indices)
            require("interim", as_seen(later), context)


def check_true_reference_points(procedure: Procedure, truth: Callable[[], Estimate]) -> None:
    """Raise InputError if they are of another biomass than the estimator says that it measures."""
    estimated = getattr(procedure.estimator, "biomass_type", None)
    if procedure.reference_points != "true" or estimated is None:
        return
    if estimated != (true := truth().biomass_type):
        raise InputError(
            f'the estimator measures {estimated} biomass, and "true" reference points are of '
            f'{true} biomass; give "estimated" or "first", or an estimator with ages'
        )


def _why(waiting: list[str], data: Observations, lag: int) -> str:
    """Sentences to follow an error, on what has yet to be reported."""
    year, told = data.advice_year, ""
    if lag:
        told += f"\n  With lag = {lag}, the advice for {year} has data through {year - 1 - lag}."
    if waiting:
        told += (
            f"\n  No observation of {', '.join(map(repr, waiting))} is reported before the "
            f"decision for {year}. For a series that it needs, give an earlier start or less lag."
        )
    return told

"""Decision tables: a fit's draws, carried forward by the loop under catches or rates."""

import tempfile
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from experiments.design.experiment import Experiment
from experiments.files.displayed import Displayed
from experiments.files.toml_file import problems_of
from experiments.results.fits import count_fits
from experiments.stocks.assessed_stock import Conditioning
from experiments.stocks.stock import Stock
from experiments.stocks.stock_file import load_stock
from experiments.store.reading import Store
from experiments.studies.study import run
from mse.arrays import Floats
from mse.errors import InputError
from mse.metrics.events import happens
from mse.metrics.kinds import Probability

if TYPE_CHECKING:
    from pandas import DataFrame

EVENTS = (
    "B > 0.4 BMSY",
    "B > 0.8 BMSY",
    "B > BMSY",
    "B > 0.2 B0",
    "B > 0.4 B0",
    "B > BNOW",
    "F < FMSY",
)
MEDIANS = {"median biomass": None, "median B/B0": "b0", "median B/BMSY": "bmsy"}
MOST_POLICIES, MOST_REPLICATES, MOST_YEARS = 200, 20_000, 500

Policy = float | str | Sequence[float | str]
"""A catch or a rate for every year, or one for each year, of which the last holds."""


class Projection(NamedTuple):
    """Biomass is at the start of a year, and F over it. Year 0 is the first projected one."""

    table: "DataFrame"
    """`policy`, `statistic`, `year`, `years_ahead`, `value`, and its Monte Carlo `error`."""

    def catch_at_risk(self, years_ahead: int = 1, risks: Sequence[float] = ()) -> "DataFrame":
        """The constant catch at which the chance that each event fails reaches each risk.

        It is interpolated between the catches that were projected: 0 if no catch is that safe, and
        NaN if the risk is not reached among them. An event of F alone is in the year before.
        """
        import pandas as pd

        rows = self.table[self.table["statistic"].str.startswith("P(")].dropna(subset="catch")
        events = rows["statistic"].str[2:-1]
        require_risks(rows["catch"].unique(), events.unique())
        year = np.where(
            events.str.upper().str.contains(r"(?:^|AND)\s*B"), years_ahead, years_ahead - 1
        )
        chances = rows[rows["years_ahead"] == year].pivot(
            index="catch", columns="statistic", values="value"
        )
        levels = list(risks) or [each / 20 for each in range(1, 20)]
        found = {
            name: [
                _crossing(chances.index.to_numpy(), 1 - chances[name].to_numpy(), r) for r in levels
            ]
            for name in rows["statistic"].unique()
        }
        return pd.DataFrame(found, index=pd.Index(levels, name="risk"))

    def __repr__(self) -> str:
        years, policies = self.table["year"], ", ".join(self.table["policy"].unique())
        return f"<Projection from {years.min()} to {years.max()} under {policies}>"

    def _repr_html_(self) -> str:
        return Displayed.view(self)  # A named tuple can have no other base.


def require_risks(catches: Iterable[Policy], events: Iterable[str]) -> None:
    """Refuse a projection from which the catch at a risk cannot be read."""
    if len({_name(each) for each in catches if len(_steps(each)) == 1}) < 2:
        raise InputError("the catch at a risk needs two or more constant catches, such as 0:500:20")
    for event in events:
        with problems_of("the projection"):
            if not Probability(event=event).higher_is_better:
                raise InputError(
                    f'for a risk, state what is wanted, as in "B > 0.4 BMSY", not {event!r}'
                )


def project(
    stock: Stock | str | Path,
    *,
    years: int,
    catches: Sequence[Policy] = (),
    rates: Sequence[Policy] = (),
    events: Sequence[str] = EVENTS,
    replicates: int = 2000,
    seed: int = 1,
    conditioning: Conditioning = "posterior",
    recruitment: Any = None,
    **options: Any,
) -> Projection:
    """Project a stock's posterior under each catch, in tonnes, and each fishing rate.

    A rate is in the model's own terms, or is a name such as "fmsy". `conditioning` is as in a
    stock file, `recruitment` as in an operating model, and `options` are those of `run`.
    """
    import pandas as pd

    policies: dict[str, Any] = {
        _name(each): {"rule": {"kind": "schedule", "catches": _steps(each)}} for each in catches
    }
    for each in rates:
        rule = {"kind": "schedule", "rates": _steps(each)}
        policies[f"rate {_name(each)}"] = {"estimator": {"kind": "perfect"}, "rule": rule}
    for what, size, most in (
        ("catches and rates", len(policies), MOST_POLICIES),
        ("replicates", replicates, MOST_REPLICATES),
        ("years", years, MOST_YEARS),
    ):
        if not 1 <= size <= most:
            raise InputError(f"a projection takes 1 to {most:,} {what}, not {size:,}")
    stock = stock if isinstance(stock, Stock) else load_stock(stock)
    model = {"stock": stock.conditioned(conditioning)} | (
        {"recruitment": recruitment} if recruitment else {}
    )
    with problems_of("the projection"):
        events = [Probability(event=each).event for each in events]
        experiment = Experiment.model_validate(
            # One more year, for the biomass that the last catch leaves.
            {"seed": seed, "replicates": replicates, "years": years + 1}
            | {"operating_models": {"stock": model}, "procedures": policies}
        )
    constant = {_name(each): float(_steps(each)[0]) for each in catches if len(_steps(each)) == 1}
    with tempfile.TemporaryDirectory(prefix="fishmse-") as folder:
        store = Store(
            run(experiment, Path(folder, "projection.zarr"), keep_going=True, **options).path
        )
        rows = [
            (policy, constant.get(policy, np.nan), name, year, ahead, value, error)
            for policy in policies
            for name, (values, errors) in _statistics(store, policy, events).items()
            for ahead, (year, value, error) in enumerate(
                zip(store.projection("stock"), values, errors, strict=True)
            )
        ]
    columns = ["policy", "catch", "statistic", "year", "years_ahead", "value", "error"]
    return Projection(pd.DataFrame(rows, columns=columns))


def _statistics(
    store: Store, policy: str, events: Sequence[str]
) -> dict[str, tuple[Floats, Floats]]:
    if failure := count_fits(store, "stock", policy)[-1]:
        raise InputError(f"the policy {policy} cannot be applied: {failure}")
    runs, found = list(store.finished("stock", policy)), {}
    for event in events:
        happened = np.concatenate([happens(event, each) for each in runs])
        chance = happened.mean(axis=0)
        found[f"P({event})"] = chance, np.sqrt(chance * (1 - chance) / len(happened))
    for name, over in MEDIANS.items():
        values = np.concatenate([r["spawning_biomass"] / (r[over] if over else 1) for r in runs])
        # The rank of a median has a standard error of √n / 2.
        reach = min(1 / np.sqrt(len(values)), 0.5)
        low, median, high = np.quantile(values, [0.5 - reach, 0.5, 0.5 + reach], axis=0)
        found[name] = median, (high - low) / 4
    return found


def _crossing(catches: Floats, risks: Floats, level: float) -> float:
    if risks[0] > level:
        return 0.0 if catches[0] == 0 else np.nan
    for (below, safer), (above, riskier) in pairwise(zip(catches, risks, strict=True)):
        if riskier > level:
            return float(below + (above - below) * (level - safer) / (riskier - safer))
    return np.nan


def _steps(policy: Policy) -> list[Any]:
    steps = [policy] if np.ndim(policy) == 0 else list(policy)  # type: ignore[arg-type]
    return [each.item() if isinstance(each, np.generic) else each for each in steps]


def _name(policy: Policy) -> str:
    steps = [each if isinstance(each, str) else f"{each:.12g}" for each in _steps(policy)]
    return "/".join(steps)

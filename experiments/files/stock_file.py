"""Stock files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from estimators import PosteriorSettings
from experiments import bundled
from experiments.files.parts import build_part
from experiments.files.stated_stock import read_stated
from experiments.files.stock_data import BiologySettings, DataSettings, read_observations
from experiments.files.synthesis_report.stock import find_report, read_report
from experiments.files.toml_file import locate, problems_of, read_toml
from experiments.files.variants import Variant, with_variant
from experiments.stock import Conditioning, Stock
from mse.errors import InputError
from mse.settings import Settings


class StockFile(Settings):
    """Data, biology, and how the stock is assessed."""

    description: str = ""
    data: DataSettings
    biology: BiologySettings | None = None
    estimator: Annotated[Any, BeforeValidator(build_part)]
    posterior: PosteriorSettings | None = None
    """How `mse fit --posterior`, and an operating model, draw from the posterior."""
    conditioning: Conditioning | None = None
    """What each replicate of an operating model is: the "mode", a "laplace" draw around it, or a
    "posterior" draw. By default "posterior" if there is a [posterior] table, or else "laplace"."""
    variants: dict[str, Variant] = Field(default_factory=dict)
    """Sensitivity runs. "hake@lrgs" names one wherever a stock is asked for."""


def load_stock(
    stock: str | Path | Mapping[str, Any],
    *,
    folder: str | Path = ".",
    variant: str | None = None,
    to_fit: bool = False,
) -> Stock:
    """Read a bundled stock by name; or a stock file, a saved fit or a Stock Synthesis folder,
    relative to `folder`; or the tables of a stock file.

    A variant of a stock file can also be named after an @, as in "hake@lrgs".
    A Stock Synthesis folder is read by its Report.sso, unless the stock is wanted `to_fit`.
    """
    if isinstance(stock, Mapping):
        tables = dict(stock) if variant is None else with_variant(dict(stock), variant)
        return _from_tables("the stock", tables, Path(folder))
    if variant is None and "@" in str(stock) and not (Path(folder) / stock).exists():
        stock, _, variant = str(stock).rpartition("@")
    path = locate(stock, bundled.stocks(), "stock", Path(folder))
    if variant is not None and path.suffix != ".toml":
        raise InputError(f"{path} is not a stock file, so it has no variant {variant!r}")
    if (path / "zarr.json").is_file():
        # zarr is slow to import, and most stocks do not need it.
        from experiments.saved_fit.reading import open_fit

        return open_fit(path, name=str(stock))
    if not (to_fit and path.is_dir()) and (report := find_report(path)):
        return read_report(report, name=str(stock))
    tables = read_toml(path)
    with problems_of(path if variant is None else f"{path}, variant {variant}"):
        if variant is not None:
            tables, stock = with_variant(tables, variant), f"{stock}@{variant}"
        return _from_tables(str(stock), tables, path.parent)


def _from_tables(name: str, tables: Mapping[str, Any], folder: Path) -> Stock:
    if "stated" in tables:
        return read_stated(name, tables, folder)
    file = StockFile.model_validate(tables, context={"folder": folder})
    return Stock(
        name=name,
        observations=read_observations(file.data, file.biology, folder),
        estimator=file.estimator,
        posterior=file.posterior,
        conditioning=file.conditioning,
    )


def variants_of(stock: str | Path) -> list[str]:
    """The names of a stock file's variants."""
    path = locate(stock, bundled.stocks(), "stock", Path())
    variants = read_toml(path).get("variants") if path.suffix == ".toml" else None
    if not isinstance(variants, dict) or not variants:
        raise InputError(f"{stock} has no variants; a stock file names them as [variants.NAME]")
    return list(variants)

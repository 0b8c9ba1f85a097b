"""Stock files."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError

from estimators import PosteriorSettings
from experiments import bundled
from experiments.files.parts import build_part
from experiments.files.paths import path_in
from experiments.files.toml_file import lines_of, locate, problems_of, read_toml
from experiments.importers.arrays.reading import histories_in, is_dataset
from experiments.importers.formats import find_output, is_assessment, read_assessment
from experiments.stocks.assessed_stock import Conditioning
from experiments.stocks.imported.ensemble_file import name_of, read_ensemble
from experiments.stocks.imported.fit_file import read_fit
from experiments.stocks.imported.stock import stock_of_file, stock_of_histories
from experiments.stocks.packed.reading import open_packed, read_packed
from experiments.stocks.stated_stock import read_stated
from experiments.stocks.stock import Stock
from experiments.stocks.stock_data import BiologySettings, DataSettings, read_observations
from experiments.stocks.variants import Variant, merged, with_variant
from mse.contracts.observations import Observations
from mse.errors import InputError
from mse.settings import Settings

_NO_REPORT = (
    "\nThe folder has no Report.sso, which could be the truth with no refit: run Stock Synthesis "
    "there, or give the folder of a finished run."
)


class Assessed(Settings):
    """How a stock is assessed."""

    description: str = ""
    """Shown in reports."""
    estimator: Annotated[Any, BeforeValidator(build_part)]
    """The model, with its fixed values and priors."""
    posterior: PosteriorSettings | None = None
    """How `mse fit --posterior`, and an operating model, draw from the posterior."""
    conditioning: Conditioning | None = None
    """What each replicate of an operating model is: the "mode", a "laplace" draw around it, or a
    "posterior" draw. By default "posterior" if there is a [posterior] table, or else "laplace"."""
    variants: dict[str, Variant] = Field(default_factory=dict)
    """Sensitivity runs. "hake@lrgs" names one wherever a stock is asked for."""


class StockFile(Assessed):
    """Data, biology, and how the stock is assessed."""

    data: DataSettings
    """Where the tables are."""
    biology: BiologySettings | None = None
    """For a model with ages."""


class ImportedStockFile(Assessed):
    """Another program's assessment. [estimator] is laid over the settings that its files give."""

    imported: str
    """A Stock Synthesis folder or an Awatea file."""


def load_stock(
    stock: str | Path | Mapping[str, Any],
    *,
    folder: str | Path = ".",
    variant: str | None = None,
    to_fit: bool = False,
) -> Stock:
    """Read a bundled stock by name; or a stock file, a saved fit, a packed stock, another
    program's fit or its input files, relative to `folder`; or the tables of a stock file; or
    an xarray dataset of arrays.

    A folder never runs code, nor does a file with `draws`. Other files and tables run the plug-ins
    that they name.

    A variant of a stock file can also be named after an @, as in "hake@lrgs".
    A Stock Synthesis folder is read by its Report.sso, unless the stock is wanted `to_fit`.
    """
    if is_dataset(stock):
        if variant is not None:
            raise InputError(f"a dataset is not a stock file, so it has no variant {variant!r}")
        return stock_of_histories("the dataset", histories_in(stock), "a set of arrays")
    if isinstance(stock, Mapping):
        tables = dict(stock) if variant is None else with_variant(dict(stock), variant)
        return _from_tables(name_of(tables) or "the stock", tables, Path(folder))
    if variant is None and "@" in str(stock) and not path_in(Path(folder), stock).exists():
        stock, _, variant = str(stock).rpartition("@")
    path = locate(stock, bundled.stocks(), "stock", Path(folder))
    if variant is not None and path.suffix != ".toml":
        raise InputError(f"{path} is not a stock file, so it has no variant {variant!r}")
    if (path / "zarr.json").is_file():
        # zarr is slow to import, and most stocks do not need it.
        from experiments.stocks.saved_fit.reading import open_fit

        return open_fit(path, Stock, name=str(stock))
    if (path / "draws.npz").is_file() and (packed := path / "stock.toml").is_file():
        tables = read_toml(packed)
        with problems_of(packed):
            return open_packed(str(stock), tables, packed)
    output = find_output(path)
    if output and not (to_fit and path.is_dir() and is_assessment(path)):
        return stock_of_file(str(stock), read_fit(*output), output[0].origin)
    if is_assessment(path):
        try:
            observations, table = read_assessment(path)
        except InputError as error:
            instead = f"\nIts report can be the truth with no refit: try `mse check {stock}`."
            if not output:
                instead = _NO_REPORT if not to_fit and (path / "starter.ss").is_file() else ""
            raise InputError(f"{error}{instead}") from None
        with problems_of(path):
            return _assessed(str(stock), observations, Assessed(estimator=table))
    if path.is_dir():
        raise InputError(
            f"{path}: this folder holds no stock. Give one with a Report.sso, a starter.ss or one "
            ".rdat file, a saved fit or a packed stock; or the path of a file."
        )
    tables = read_toml(path)
    is_packed = "draws" in tables
    with problems_of(path if variant is None else f"{path}, variant {variant}"):
        if variant is not None:
            tables, stock = with_variant(tables, variant), f"{stock}@{variant}"
        if is_packed:
            return open_packed(str(stock), tables, path)
        return _from_tables(str(stock), tables, path.parent)


def _from_tables(name: str, tables: Mapping[str, Any], folder: Path) -> Stock:
    if "stated" in tables:
        return read_stated(name, tables, folder)
    if "draws" in tables:
        return read_packed(name, tables, folder)
    if "ensemble" in tables:
        return read_ensemble(name, tables, folder, partial(_member, folder=folder))
    context = {"folder": folder}
    if "imported" in tables:
        observations, table = read_assessment(path_in(folder, str(tables["imported"])))
        tables = merged({"estimator": table}, dict(tables))
        return _assessed(
            name, observations, ImportedStockFile.model_validate(tables, context=context)
        )
    try:
        file = StockFile.model_validate(tables, context=context)
    except ValidationError as error:
        raise InputError("\n".join([*lines_of(error), *_faults_of_data(tables, folder)])) from None
    return _assessed(name, read_observations(file.data, file.biology, folder), file)


def _member(name: str, folder: Path) -> Stock:
    path = path_in(folder, name)
    if path.is_file() and not is_assessment(path) and "ensemble" in read_toml(path):
        raise InputError("it is an ensemble itself; list its members in its place")
    return load_stock(name, folder=folder)


def _faults_of_data(tables: Mapping[str, Any], folder: Path) -> list[str]:
    """To report together with those of the settings."""
    try:
        biology = BiologySettings(**tables["biology"]) if "biology" in tables else None
        read_observations(DataSettings(**tables["data"]), biology, folder)
    except InputError as error:
        return [str(error)]
    except (ValidationError, KeyError, TypeError):
        pass  # These settings are at fault themselves, and are reported as such.
    return []


def _assessed(name: str, observations: Observations, file: Assessed) -> Stock:
    return Stock(
        name=name,
        observations=observations,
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

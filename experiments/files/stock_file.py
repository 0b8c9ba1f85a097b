"""Stock files."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from estimators import PosteriorSettings
from experiments import bundled
from experiments.files.parts import build_part
from experiments.files.stock_data import BiologySettings, DataSettings, read_observations
from experiments.files.toml_file import locate, problems_of, read_toml
from experiments.stock import Conditioning, Stock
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


def load_stock(stock: str | Path, *, folder: str | Path = ".") -> Stock:
    """Read a bundled stock by name, or a stock file or a saved fit, relative to `folder`."""
    path = locate(stock, bundled.stocks(), "stock", Path(folder))
    if (path / "zarr.json").is_file():
        # zarr is slow to import, and most stocks do not need it.
        from experiments.saved_fit.reading import open_fit

        return open_fit(path, name=str(stock))
    tables = read_toml(path)
    with problems_of(path):
        file = StockFile.model_validate(tables, context={"folder": path.parent})
        observations = read_observations(file.data, file.biology, path.parent)
        return Stock(
            name=str(stock),
            observations=observations,
            estimator=file.estimator,
            posterior=file.posterior,
            conditioning=file.conditioning,
        )

"""Stock files."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from experiments import bundled
from experiments.files.parts import build_part
from experiments.files.stock_data import BiologySettings, DataSettings, read_observations
from experiments.files.toml_file import locate, problems_of, read_toml
from experiments.stock import Stock
from mse.settings import Settings


class StockFile(Settings):
    """Data, biology, and how the stock is assessed."""

    description: str = ""
    data: DataSettings
    biology: BiologySettings | None = None
    estimator: Annotated[Any, BeforeValidator(build_part)]


def load_stock(stock: str | Path, *, folder: str | Path = ".") -> Stock:
    """Read a bundled stock by name, or a stock file whose path is relative to `folder`."""
    path = locate(stock, bundled.stocks(), "stock", Path(folder))
    tables = read_toml(path)
    with problems_of(path):
        file = StockFile.model_validate(tables, context={"folder": path.parent})
        observations = read_observations(file.data, file.biology, path.parent)
        return Stock(name=str(stock), observations=observations, estimator=file.estimator)

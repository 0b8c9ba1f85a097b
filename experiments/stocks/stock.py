"""A stock, as users hold it."""

from pathlib import Path

from experiments.files.displayed import Displayed
from experiments.stocks.assessed_stock import AssessedStock


class Stock(AssessedStock, Displayed):
    """Observations and their estimator. It is fitted when first needed, and only once.

    `posterior` and `conditioning` are as in a stock file.
    """

    def save(self, path: str | Path, *, posterior: bool = False) -> None:
        """Write the fit, with the posterior if asked, as a zarr store that `load_stock` opens."""
        # zarr is slow to import, and most stocks are never saved.
        from experiments.stocks.saved_fit.writing import save_fit

        save_fit(self, Path(path), posterior=posterior or bool(self.pooled))

    def export(self, path: str | Path, *, draws: int | None = None) -> None:
        """Write draws of a stock with ages as NetCDF arrays, which `load_stock` reads too.

        By default they are all of an imported stock's, or 100 of any other's.
        """
        from experiments.stocks.exporting import export_stock

        export_stock(self, Path(path), draws)

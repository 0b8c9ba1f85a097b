"""The stocks and examples that come with the package."""

from pathlib import Path

_HERE = Path(__file__).parent

TEMPLATE = _HERE / "template"
"""What `mse new` writes. Its data were simulated from Schaefer's model, with K 20,000 t, r 0.35."""


def stocks() -> dict[str, Path]:
    """The file of each bundled stock, by name."""
    return {path.parent.name: path for path in sorted(_HERE.glob("stocks/*/stock.toml"))}


def examples() -> dict[str, Path]:
    """The file of each bundled experiment, by name."""
    return {path.stem: path for path in sorted(_HERE.glob("examples/*.toml"))}

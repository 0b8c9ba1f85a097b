"""The stocks and examples that come with the package."""

from pathlib import Path

_HERE = Path(__file__).parent


def stocks() -> dict[str, Path]:
    """The file of each bundled stock, by name."""
    return {path.parent.name: path for path in sorted(_HERE.glob("stocks/*/stock.toml"))}


def examples() -> dict[str, Path]:
    """The file of each bundled experiment, by name."""
    return {path.stem: path for path in sorted(_HERE.glob("examples/*.toml"))}

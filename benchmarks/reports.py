"""Our figures beside those of Stock Synthesis reports: python -m benchmarks.reports FOLDER.

Every Report.sso under the folder is read. With --write, the table replaces that in the manual.
"""

import argparse
import re
import time
from pathlib import Path

from experiments.importers.synthesis.report.sections import Report
from experiments.importers.synthesis.report.stock import read_report
from operating_models.given.fit import GivenFit

PAGE = Path(__file__).parents[1] / "docs/stock-synthesis.md"
COLUMNS = {
    "history": "Past",
    "b0": "B0",
    "target yield": "Target yield",
    "target biomass": "Target biomass",
    "first year": "Next year",
    "forecast": "Forecast",
}


def row(path: Path) -> tuple[str, float]:
    """The worst miss of each kind, in percent, and the processor's seconds in reading."""
    began = time.process_time()
    [history] = read_report(path)
    seconds, comparisons = time.process_time() - began, GivenFit(history).comparisons
    misses = ([abs(c.miss) for c in comparisons if c.kind == kind] for kind in COLUMNS)
    cells = [f"{100 * max(each):.2f}" if each else "–" for each in misses]
    version = ".".join(map(str, Report(path).version))
    return (
        f"| {' | '.join([path.parent.name, version, *cells, ', '.join(history.folded)])} |",
        seconds,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    paths = sorted(options.folder.rglob("Report.sso*"), key=lambda path: path.parent.name)
    if not paths:
        parser.error(f"there is no Report.sso under {options.folder}")
    rows, seconds = zip(*map(row, paths), strict=True)
    heading = f"| Model | Version | {' | '.join(COLUMNS.values())} | Folded |"
    table = "\n".join([heading, f"|---|---|{'--:|' * len(COLUMNS)}---|", *rows]) + "\n"
    print(f"{table}\nRead in {sum(seconds):.1f} s in all, and {max(seconds):.1f} s at the most.")
    if options.write:
        page = PAGE.read_text(encoding="utf-8")
        PAGE.write_text(
            re.sub(r"\| Model \|.*\n(\|.*\n)*", lambda _: table, page), encoding="utf-8"
        )

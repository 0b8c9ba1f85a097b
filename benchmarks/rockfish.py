"""The rockfish assessments: the time of each mode and posterior, and the papers' decision tables.

Usage: rockfish.py SHARED [pop] [yellowmouth] [composite]

SHARED is the folder that holds the authors' input files in external/ and, for the decision tables,
the papers' text in papers/. "composite" is the bundled yellowmouth.
"""

import sys
import time
from pathlib import Path

import numpy as np

from experiments import load_stock, project

B_EVENTS = ["B > 0.4 BMSY", "B > 0.8 BMSY", "B > BMSY", "B > 0.2 B0", "B > 0.4 B0"]
# Each paper's tables of chances, in its order, and the number of catches in each.
TABLES = {
    "pop": ("pop-2012.txt", [*B_EVENTS, "B > BNOW", "F > FMSY"], 11),
    "composite": ("yellowmouth-2021.txt", [*B_EVENTS[:2], "F < FMSY", *B_EVENTS[3:]], 9),
}


def load(shared, name):
    runs = shared / "external/yellowmouth-2021"
    if name == "composite":
        return load_stock("yellowmouth")
    if name == "yellowmouth":
        return load_stock(runs / "run75")
    path = shared / "external/pop-3cd-2012/pop-3CD-20.txt"
    return load_stock(
        {"imported": str(path), "estimator": {"added_sd": 0.2, "reweight": "francis"}}
    )


def time_fits(name, stock):
    stock.fit.posterior(draws=20, chains=1, warm_up=50, most_effort=1)  # This compiles.
    start = time.process_time()
    fit = stock.estimator.fit(stock.observations)
    print(f"{name}: mode in {time.process_time() - start:.2f} s, converged {fit.converged}")
    start, clock = time.process_time(), time.perf_counter()
    posterior = stock.posterior
    seconds, clock = time.process_time() - start, time.perf_counter() - clock
    print(f"{name}: posterior in {clock:.0f} s, {seconds:.0f} of CPU; {posterior.problems}")
    print({each: round(posterior.mixing["bulk_ess"][each]) for each in ("b0", "depletion")})


def printed_tables(paper, tables, catches):
    """[table, catch, (catch, 11 years)], from the paper's first rows that have that form."""
    rows = []
    for line in paper.read_text(encoding="utf-8").splitlines():
        cells = line.replace(">0.99", "0.995").replace("\t-\t", " 0 ").split()
        if len(cells) == 12 and all(cell.replace(".", "").isdigit() for cell in cells):
            rows += [row] if max((row := [float(cell) for cell in cells])[1:]) <= 1 else []
    return np.reshape(rows[: tables * catches], (tables, catches, 12))


def compare_decisions(shared, name, stock):
    paper, events, count = TABLES[name]
    printed = printed_tables(shared / "papers" / paper, len(events), count)
    catches = printed[0, :, 0].tolist()
    table = project(stock, years=10, catches=catches, events=events, workers=1).table
    for event, theirs in zip(events, printed[:, :, 1:], strict=True):
        rows = table[table["statistic"] == f"P({event})"]
        ours = rows.pivot(index="catch", columns="years_ahead", values="value").to_numpy()
        if name == "composite" and event.startswith("F"):  # Its rates are of the year before.
            ours, theirs = ours[:, :-1], theirs[:, 1:]
        row, column = np.unravel_index(np.abs(ours - theirs).argmax(), ours.shape)
        print(
            f"{name}: P({event}) differs most at {catches[row]:.0f} t, year {column}: "
            f"{ours[row, column]:.2f} against the paper's {theirs[row, column]:.2f}"
        )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for wanted in sys.argv[2:] or ("pop", "yellowmouth", "composite"):
        loaded = load(folder, wanted)
        if wanted != "composite":
            time_fits(wanted, loaded)
        if wanted in TABLES:
            compare_decisions(folder, wanted, loaded)

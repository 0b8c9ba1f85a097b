"""Damaged input for each parser: python -m benchmarks.fuzz MINUTES [--assessments PATH...]."""

import argparse
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter, defaultdict
from pathlib import Path

from tests.fuzz.parsers import PARSERS, assessment, survives

SLOW_SECONDS = 20


def search(minutes: float, first_seed: int, names: list[str], samples: list[Path]) -> int:
    """Each parser gets an equal share of the time. Gives the number of failures."""
    parsers = {each.__name__: (each, []) for each in PARSERS} | {
        "assessment": (assessment, [samples])
    }
    spent, tried, read = dict.fromkeys(names, 0.0), Counter(), Counter()
    failed, places = defaultdict(list), set()
    while sum(spent.values()) < 60 * minutes or len(tried) < len(names):
        name = min(spent, key=spent.get)
        parser, arguments = parsers[name]
        seed, began, fault = first_seed + tried[name], time.monotonic(), None
        with tempfile.TemporaryDirectory() as folder:
            try:
                read[name] += survives(parser, seed, Path(folder), *arguments)
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                ours = [each for each in frames if "site-packages" not in each.filename][-1]
                fault = f"{type(error).__name__} at {ours.filename}:{ours.lineno}", str(error)[:200]
        tried[name] += 1
        spent[name] += (seconds := time.monotonic() - began)
        if seconds > SLOW_SECONDS:
            fault = fault or (f"{seconds:.0f} s", "too slow")
        if fault:
            failed[name].append(seed)
            if fault[0] not in places:
                places.add(fault[0])
                print(f"{name}({seed}): {fault[0]}: {fault[1]!r}", flush=True)
    print(f"\n{'parser':20} {'tried':>9} {'read':>9} {'failed':>7}")
    for name in names:
        print(
            f"{name:20} {tried[name]:9,} {read[name]:9,} {len(failed[name]):7,}", *failed[name][:5]
        )
    return sum(map(len, failed.values()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--only", nargs="+", default=[each.__name__ for each in PARSERS])
    parser.add_argument("--assessments", nargs="+", type=Path, default=[], help="folders or files")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    warnings.simplefilter("error", RuntimeWarning)
    names = list(dict.fromkeys(options.only + ["assessment"] * bool(options.assessments)))
    sys.exit(bool(search(options.minutes, options.seed, names, options.assessments)))

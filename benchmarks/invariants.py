"""The relations of tests/invariants over many seeds: python -m benchmarks.invariants MINUTES."""

import argparse
import itertools
import sys
import time
import warnings
from collections import Counter, defaultdict

from tests.invariants.relations import RELATIONS
from tests.invariants.study import Refused


def search(minutes: float, first_seed: int, names: list[str]) -> int:
    """Print each failure as it is found, and then a table. Gives the number of failures."""
    began, failed, held = time.monotonic(), defaultdict(list), Counter()
    for seed in itertools.count(first_seed):
        for name in names:
            try:
                RELATIONS[name](seed)
                held[name] += 1
            except Refused:
                pass
            except Exception as error:
                failed[name].append(seed)
                why = " ".join(str(error).split())[:200]
                print(f"{name}({seed}): {type(error).__name__}: {why}", flush=True)
        if (spent := (time.monotonic() - began) / 60) >= minutes:
            break
    seeds = seed + 1 - first_seed
    print(f"\n{seeds:,} seeds from {first_seed} in {spent:.1f} minutes")
    print(f"{'relation':56} {'held':>7} {'refused':>7} {'failed':>7}")
    for name in names:
        count = len(failed[name])
        row = f"{name:56} {held[name]:7,} {seeds - held[name] - count:7,} {count:7,}"
        print(row, *failed[name][:5])
    return sum(map(len, failed.values()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--only", nargs="+", choices=RELATIONS, default=list(RELATIONS))
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # Rescaled tonnes may look like other units.
    warnings.simplefilter("error", RuntimeWarning)
    sys.exit(bool(search(options.minutes, options.seed, options.only)))

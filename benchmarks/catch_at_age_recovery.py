"""The bias of `catch_at_age` and the coverage of its intervals, on data from a plain model.

Usage: catch_at_age_recovery.py [REPLICATES]
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.estimators.catch_at_age.recovery import recover

replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 400
found = recover(replicates)
print(f"{len(found['b0'])} of {replicates} fits converged")
print("quantity   median error  its standard error  90% interval covers")
for name, rows in found.items():
    errors, covered = np.array(rows).T
    spread = 1.253 * errors.std() / np.sqrt(len(errors))
    print(f"{name:10} {np.median(errors):12.1%} {spread:19.1%} {covered.mean():20.1%}")

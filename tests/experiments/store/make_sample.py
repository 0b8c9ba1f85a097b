"""Writes version_1.zip: `python tests/experiments/store/make_sample.py`.

Once version 1 is released, the sample stands for users' stores, and is never rewritten.
"""

import shutil
import tempfile
from pathlib import Path

from experiments import Experiment, run

SAMPLE = Path(__file__).with_name("version_1.zip")
SETTINGS = {
    "seed": 5,
    "replicates": 3,
    "years": 2,
    "keep": ["numbers_at_age"],
    "operating_models": {"steady": {"stock": "hake"}},
    "procedures": {
        "fixed": {"estimator": "perfect", "rule": {"kind": "constant_catch", "catch": 50_000}}
    },
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run(Experiment(**SETTINGS), folder, workers=1)
        shutil.make_archive(str(SAMPLE.with_suffix("")), "zip", folder)

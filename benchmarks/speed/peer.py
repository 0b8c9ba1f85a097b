"""openMSE, where it is installed."""

import shutil
import subprocess
from functools import cache
from pathlib import Path

from benchmarks.speed.timing import Timing

_YEARS = 30
_VERSIONS = (
    'for (name in c("MSEtool", "SAMtool")) cat(name, format(packageVersion(name)), "");'
    'cat("on R", format(getRversion()))'
)


@cache
def versions():
    """None if R or either package is missing."""
    if not shutil.which("Rscript"):
        return None
    asked = subprocess.run(["Rscript", "-e", _VERSIONS], capture_output=True, text=True)
    return None if asked.returncode else asked.stdout.strip()


def command(procedure, replicates):
    return ["Rscript", str(Path(__file__).with_name("openmse.R")), procedure, str(replicates)]


def time_peer(procedure, replicates):
    done = subprocess.run(command(procedure, replicates), capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"openMSE failed on {procedure}:\n{done.stderr}")
    return read(done.stdout, replicates)


def read(output, replicates):
    """Its timing; how many fits passed its own test; and the parameters of its first fit."""
    found = {key: float(value) for key, value in (e.split("=") for e in output.split()[-6:])}
    seconds = (found[part] / (replicates * _YEARS) for part in ("history", "projection"))
    timing = Timing(*seconds, int(found["fits"]), int(found["converged"]))
    return timing, int(found["definite"]), int(found["parameters"])

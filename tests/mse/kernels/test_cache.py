"""Compiled code is found again by the next process, unless anything in it has changed."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

FILES = {
    "rates.py": "GROWTH = 2.0\n",
    "inner.py": """
from mse.kernels.jit import inlined_kernel
from rates import GROWTH

@inlined_kernel
def grow(x):
    return GROWTH * x
""",
    "middle.py": """
from inner import grow
from mse.kernels.jit import kernel

@kernel
def twice(x):
    return grow(grow(x))
""",
    "outer.py": """
from middle import twice
from mse.kernels.jit import kernel, on_first_compilation

@kernel
def answer(x):
    return twice(x) + 1

@kernel
def never_called(x):
    return open(x)

with on_first_compilation(lambda: print("compiled", end=" ")):
    print(answer(1.0))
""",
}


@pytest.fixture
def package(tmp_path):
    (folder := tmp_path / "package").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def run(package, cache):
    temporary = dict.fromkeys(("TMPDIR", "TEMP"), str(package.parent))
    done = subprocess.run(
        [sys.executable, "-B", package / "outer.py"],
        env=os.environ | temporary | {"NUMBA_CACHE_DIR": str(cache)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_cache_is_outside_the_package_and_follows_kernels_and_constants(package, tmp_path):
    # A file in the way of numba's usual folder stops even a user who may write anywhere.
    (package / "__pycache__").touch()
    cache = tmp_path / "cache"
    assert [run(package, cache), run(package, cache)] == ["compiled 5.0", "5.0"]
    (package / "inner.py").write_text(FILES["inner.py"].replace("GROWTH * x", "GROWTH + x"))
    assert run(package, cache) == "compiled 6.0"
    (package / "rates.py").write_text("GROWTH = 3.0\n")
    assert run(package, cache) == "compiled 8.0"
    assert {each.name for each in package.iterdir()} == {*FILES, "__pycache__"}


def test_a_cache_that_cannot_be_written_costs_only_time(package):
    assert run(package, package / "rates.py" / "cache") == "compiled 5.0"

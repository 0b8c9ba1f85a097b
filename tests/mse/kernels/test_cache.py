"""Compiled code is found again by the next process, unless anything in it has changed."""

import os
import shutil
import subprocess
import sys

import llvmlite.binding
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


def run(package, cache, program="outer.py", **environment):
    temporary = dict.fromkeys(("TMPDIR", "TEMP"), str(package.parent))
    done = subprocess.run(
        [sys.executable, "-B", package / program],
        env=os.environ | temporary | {"NUMBA_CACHE_DIR": str(cache)} | environment,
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


def kept(cache):
    return sorted(path for path in cache.rglob("*") if path.is_file())


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:-99], flip_a_bit], ids=["empty", "cut", "bit"]
)
def test_a_damaged_cache_mends_itself(package, tmp_path, damage):
    run(package, cache := tmp_path / "cache")
    for file in kept(cache):
        file.write_bytes(damage(file.read_bytes()))
    assert [run(package, cache), run(package, cache)] == ["compiled 5.0", "5.0"]


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files")
def test_a_full_disk_costs_only_time_and_is_told_once(package, tmp_path):
    full = "import resource, sys\nresource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
    (package / "outer.py").write_text(f"{full}sys.stderr = sys.stdout\n{FILES['outer.py']}")
    said = run(package, cache := tmp_path / "cache")
    assert said.endswith("5.0")
    assert said.count("compiled code cannot be kept in") == 1
    assert kept(cache) == []


def test_processors_that_share_a_folder_never_load_each_others_code(package, tmp_path):
    """Each begins with an empty folder, as two that start together do, and then they are merged."""
    generic = {"NUMBA_CPU_NAME": "generic"}
    native = {"NUMBA_CPU_NAME": llvmlite.binding.get_host_cpu_name(), "NUMBA_CPU_FEATURES": ""}
    if native["NUMBA_CPU_NAME"] == "generic":
        pytest.skip("LLVM does not know this processor")
    folders = tmp_path / "native", tmp_path / "generic"
    run(package, folders[0], **native)
    run(package, folders[1], **generic)
    names = [{file.relative_to(each) for file in kept(each)} for each in folders]
    assert not names[0] & names[1]
    shutil.copytree(*folders, dirs_exist_ok=True)
    assert [run(package, folders[1], **each) for each in (native, generic)] == ["5.0", "5.0"]


def test_nor_does_one_type_of_argument_get_anothers_code(package, tmp_path):
    (package / "real.py").write_text("import outer")
    run(package, floats := tmp_path / "floats", program="real.py")
    (package / "whole.py").write_text("import outer\nprint(outer.answer(2))")
    run(package, both := tmp_path / "both", program="whole.py")
    (of_floats,) = floats.rglob("answer-*")
    (of_integers,) = (each for each in both.rglob("answer-*") if each.name != of_floats.name)
    shutil.copy(of_floats, of_integers)
    assert run(package, both, program="whole.py").split() == ["5.0", "9.0"]


def test_the_folder_that_stands_in_for_an_unwritable_cache_goes_with_the_process(package, tmp_path):
    (tmp_path / "cache").touch()
    assert run(package, tmp_path / "cache") == "compiled 5.0"
    assert list(tmp_path.glob("fishmse-*")) == []

"""A fit is read once, and no fault of the cache changes what is read."""

import gc
import pickle
import shutil
from pathlib import Path

import pytest

from experiments import Experiment, load_stock
from experiments.running.provenance import describe
from experiments.stocks.imported import cache, fit_file
from mse import Streams
from mse.errors import InputError
from operating_models import OperatingModel, Replicate


def loaded_afresh(stock):
    """As by a later command, which has nothing in memory."""
    gc.collect()
    assert not fit_file._in_use
    return describe(load_stock(stock))


@pytest.fixture(autouse=True)
def nothing_in_memory():
    fit_file._in_use.clear()


def kept():
    return [each for each in Path("cache").rglob("*") if each.is_file()]


def test_a_later_command_reads_nothing_wherever_the_file_now_is(program):
    first = loaded_afresh(program.write("a.fit", notes=["A note."]))
    assert loaded_afresh("a.fit") == first
    shutil.move("a.fit", "b.fit")
    assert loaded_afresh("b.fit")["report_sha256"] == first["report_sha256"]
    assert program.reads == ["a.fit"]


def test_an_edited_file_is_read_again(program):
    first = loaded_afresh(program.write("a.fit", r0=1000))
    assert loaded_afresh(program.write("a.fit", r0=2000))["observations"] != first["observations"]


def test_so_is_one_whose_companion_is_edited(program):
    hashes = set()
    for text in "one", "two":
        Path("beside.txt").write_text(text)
        hashes.add(loaded_afresh(program.write("a.fit"))["report_sha256"])
    assert len(hashes) == len(program.reads) == 2


def test_other_code_reads_again(program, monkeypatch):
    loaded_afresh(program.write("a.fit"))
    monkeypatch.setattr(cache, "_code", lambda: "other")
    loaded_afresh("a.fit")
    assert len(program.reads) == 2


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:-9] + bytes([b[-9] ^ 1]) + b[-8:]]
)
def test_a_damaged_entry_is_made_again(program, damage):
    first = loaded_afresh(program.write("a.fit"))
    (entry,) = kept()
    entry.write_bytes(damage(entry.read_bytes()))
    assert loaded_afresh("a.fit") == loaded_afresh("a.fit") == first
    assert len(program.reads) == 2


def test_one_fits_entry_is_not_taken_for_anothers(program):
    loaded_afresh(program.write("a.fit"))
    (entry,) = kept()
    second = loaded_afresh(program.write("b.fit", r0=5))
    (other,) = set(kept()) - {entry}
    shutil.copy(entry, other)
    assert loaded_afresh("b.fit") == second


def test_with_no_cache_to_write_operating_models_still_share_one_reading(program):
    Path("cache").write_text("A file is in the folder's way.")
    a, b = program.write("a.fit"), program.write("b.fit", r0=5)
    stocks = {
        "one": a,
        "both": {"ensemble": [a, b]},
        "more": {"ensemble": [b, a], "weights": [1, 2]},
    }
    Experiment(
        replicates=1,
        years=1,
        operating_models={name: {"stock": each} for name, each in stocks.items()},
        procedures={"p": {"rule": "index_slope"}},
    )
    assert program.reads == [a, b]


def test_a_worker_needs_neither_the_files_nor_the_cache(program):
    stock = load_stock(
        {"ensemble": [program.write("grid/a.fit"), program.write("grid/b.fit", r0=5)]}
    )
    sent = pickle.dumps(OperatingModel(stock=stock))
    shutil.rmtree("grid"), shutil.rmtree("cache")
    replicates = (Replicate(pickle.loads(sent), Streams(1, each), 1) for each in range(12))
    assert {round(each.history.recruitment[0]) for each in replicates} == {5, 1000}


def test_a_file_that_is_being_written_is_refused_and_not_kept(program, monkeypatch):
    def still_writing(histories, source, check=fit_file.checked_draws):
        program.write("a.fit", r0=7)
        return check(histories, source)

    monkeypatch.setattr(fit_file, "checked_draws", still_writing)
    with pytest.raises(InputError, match="changed while it was read"):
        load_stock(program.write("a.fit"))
    assert not kept()


def test_a_huge_file_is_refused_unread(program, monkeypatch):
    monkeypatch.setattr(fit_file, "MAX_BYTES", 3)
    with pytest.raises(InputError, match="the limit is 3"):
        load_stock(program.write("a.fit"))
    assert not program.reads

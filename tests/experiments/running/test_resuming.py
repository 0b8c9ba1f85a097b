"""Finished work is kept, added to, and never mixed with another experiment's."""

import errno
import json
import shutil

import numpy as np
import pytest
import xarray as xr
from zarr.storage import LocalStore

from experiments import Results, UnfinishedRunError, bundled
from experiments.running import sizing, task
from experiments.store import place
from mse import InputError

FMSY = """
    [procedures.fmsy]
    estimator = { kind = "perfect" }
    rule = { kind = "constant_f", target = "fmsy" }
"""


@pytest.fixture(autouse=True)
def _blocks_of_seven(monkeypatch):
    """So that the last block is never full."""
    monkeypatch.setattr(sizing, "_block_size", lambda *_: 7)


def own_stock(project):
    shutil.copytree(bundled.stocks()["hake"].parent, project.folder / "stock")
    return "stock/stock.toml"


def longer_history(project):
    """An operating model whose years begin before those of the store."""
    stock = own_stock(project)
    for name in ("catch.csv", "weight_at_age.csv"):
        header, first, *rest = (project.folder / "stock" / name).read_text().splitlines()
        rows = [header, first.replace("1966", "1965", 1), first, *rest]
        (project.folder / "stock" / name).write_text("\n".join(rows))
    project.add(f'[operating_models.longer]\nstock = "{stock}"\n')


def fail_writes(monkeypatch, first):
    """From one file on, let none be written, as on a full disk. The lease is spared."""
    full = []
    write_file, write_chunk = place.Folder.write, LocalStore.set

    def spend(key):
        if (full or key == first) and not key.startswith(".running"):
            full.append(key)
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(place.Folder, "write", lambda s, k, v: spend(k) or write_file(s, k, v))
    monkeypatch.setattr(LocalStore, "set", lambda s, k, v: spend(k) or write_chunk(s, k, v))


def test_the_same_run_again_computes_nothing_and_changes_no_file(project):
    project.run()
    assert len(project.calls()) == 12
    before = project.files()
    project.run()
    assert project.calls() == []
    assert project.files() == before


@pytest.mark.slow
def test_50_replicates_extended_to_100_equal_100_at_once(project):
    project.run(replicates=50)
    first = project.calls()
    project.run(replicates=100)
    second = project.calls()
    assert (len(first), len(second), len({*first, *second})) == (50, 50, 100)
    project.assert_as_if_run_at_once(100)


@pytest.mark.slow
def test_another_procedure_and_operating_model_recompute_nothing(project):
    project.run()
    project.calls()
    project.add(
        FMSY
        + '[operating_models.calm]\nstock = "hake"\nrecruitment = { kind = "lognormal", sd = 0 }'
    )
    project.run()
    assert len(project.calls()) == 12  # Those of the new operating model.
    project.assert_as_if_run_at_once()


@pytest.mark.slow
def test_a_small_trial_is_cut_into_larger_blocks_when_it_grows(project, monkeypatch):
    monkeypatch.setattr(sizing, "_block_size", lambda layout, *_: layout.replicates // 3)
    project.run(replicates=3)
    project.calls()
    assert project.run(replicates=30).dataset["catch"].encoding["chunks"][2] == 10
    assert len(project.calls()) == 27
    assert len([path for path in project.files() if "tac" in path.parts]) == 2 * 3 + 1
    project.assert_as_if_run_at_once(30)


@pytest.mark.slow
def test_an_extension_cut_short_at_any_step_loses_nothing(project, monkeypatch):
    before = project.run(replicates=4).dataset.load()
    project.calls()
    longer_history(project)
    # Through the copying of chunks, the labels, the root, the arrays' metadata and new results.
    for file in ("tac/c.0.1.0.0", "year/c.0", "zarr.json", "tac/zarr.json", "tac/c.0.1.0.0"):
        with monkeypatch.context() as patch:
            fail_writes(patch, file)
            with pytest.raises(UnfinishedRunError, match="No space left"):
                project.run(replicates=9)
        kept = project.data().sel({name: before[name] for name in before.dims})
        xr.testing.assert_equal(kept, before)
    project.run(replicates=9)
    assert project.data()["year"][0] == 1965
    project.assert_as_if_run_at_once(9)


def test_a_full_disk_stops_the_run_and_the_table_rests_on_what_was_written(project, monkeypatch):
    with monkeypatch.context() as patch:
        fail_writes(patch, "tac/c/0/1/0/0")
        with pytest.raises(UnfinishedRunError, match=r"cannot write .* No space left"):
            project.run()
    data, table = project.data(), Results(project.out).table().set_index(["procedure", "metric"])
    assert data["complete"].sum("replicate").values.tolist() == [[7, 0]]
    catch = data["catch"].sel(procedure="mine", year=slice(2010, None))[0, :7].mean("year").values
    assert table.loc[("mine", "mean_catch"), ["value", "error", "replicates"]].tolist() == (
        pytest.approx([catch.mean(), catch.std(ddof=1) / np.sqrt(7), 7])
    )
    assert table.loc["closed", "value"].isna().all()
    assert (table.loc["closed", "replicates"] == 0).all()
    project.run()
    project.assert_as_if_run_at_once()


@pytest.mark.slow
def test_a_slow_block_is_saved_on_the_way(project, monkeypatch):
    monkeypatch.setattr(task, "SECONDS_BETWEEN_SAVES", -1)
    project.mischief("""
        from experiments import Results
        if calls == 4:
            seen = Results(folder / "study.zarr").table()["replicates"][0]
            (folder / "seen").write_text(str(seen))
    """)
    project.run(replicates=7)
    assert (project.folder / "seen").read_text() == "3"
    project.assert_as_if_run_at_once(7)


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("chunk", "damage", "again"),
    [
        ("catch/c/0/0/1/0", flip_a_bit, 5),
        ("spawning_biomass/c/0/0/0/0", lambda path: path.unlink(), 7),
        ("complete/c/0/0/1", lambda path: path.write_bytes(b""), 5),
        ("bmsy/c/0/1", flip_a_bit, 5),
    ],
)
@pytest.mark.slow
def test_a_damaged_chunk_is_never_summarised_and_is_computed_again(project, chunk, damage, again):
    project.run()
    project.calls()
    damage(project.out / chunk)
    with pytest.raises(InputError, match=r"is damaged .* run the experiment again"):
        Results(project.out).table()
    flip_a_bit(project.out / "year/c/0")
    project.run()
    assert len(project.calls()) == again
    project.assert_as_if_run_at_once()


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        (("seed = 3", "seed = 4"), "seed: 3 in the store, 4 now"),
        (("years = 4", "years = 5"), "years: 4 in the store, 5 now"),
        (("catch = 0", "catch = 9"), "procedures.closed.rule.catch: 0.0 in the store, 9.0 now"),
        (("folder =", "rate = 0.2, folder ="), "procedures.mine.rule.rate: 0.1 in the store, 0.2"),
        (("rate * est", "rate * 2 * est", "estimators.py"), "code of estimators.py:Rule has chan"),
        (("1966,", "1966,1", "stock/catch.csv"), "stock.observations.catch: the data have changed"),
        (("sd = 0.262", "sd = 0.3", "stock/stock.toml"), "estimator.fmsy.sd: 0.262 in the store"),
    ],
)
@pytest.mark.slow
def test_a_change_is_refused_with_what_differs(project, change, shown):
    project.edit('"hake"', f'"{own_stock(project)}"')
    project.run(replicates=2)
    before = project.files()
    project.edit(*change)
    with pytest.raises(InputError, match=shown):
        project.run()
    assert project.files() == before


def test_overwrite_starts_afresh_and_spares_the_users_files(project):
    project.run()
    (project.out / "notes.txt").write_text("mine")
    project.edit("seed = 3", "seed = 4")
    project.run(replicates=3, overwrite=True)
    assert (project.out / "notes.txt").read_text() == "mine"
    project.assert_as_if_run_at_once(3)


def test_what_changes_no_number_is_taken_up_without_computing(project):
    project.run()
    project.calls()
    project.edit("seed = 3", 'description = "Second thoughts"\nseed = 3')
    project.edit('"hake"', f'"{own_stock(project)}"')
    assert project.run().settings["description"] == "Second thoughts"
    assert project.calls() == []


def test_asking_for_less_discards_nothing(project):
    before = project.run().dataset.load()
    project.edit("[procedures.closed]", "[procedures.shut]")
    after = project.run(replicates=3).dataset.load()
    xr.testing.assert_equal(after.sel(procedure=["mine", "closed"]), before)
    assert after["complete"].sel(procedure="shut").sum() == 3


def test_a_setting_that_came_with_a_later_release_is_accepted_at_its_default_alone(project):
    project.run(replicates=2)
    root = json.loads((project.out / "zarr.json").read_text())
    del root["attributes"]["experiment"]["operating_models"]["steady"]["max_f"]
    (project.out / "zarr.json").write_text(json.dumps(root))
    project.edit('stock = "hake"', 'stock = "hake"\nmax_f = 2')
    with pytest.raises(InputError, match=r"max_f: not set in the store, 2\.0 now"):
        project.run()
    project.edit("max_f = 2", "")
    project.run()
    project.assert_as_if_run_at_once()


@pytest.mark.parametrize("content", ["thesis.docx", "film.partial", "zarr.json", None])
def test_a_place_that_is_not_our_store_is_never_touched(project, content):
    path = project.out / content if content else project.out
    path.parent.mkdir(exist_ok=True)
    path.write_text('{"zarr_format": 3, "node_type": "group", "attributes": {}}')
    with pytest.raises(InputError, match="name another place"):
        project.run(overwrite=True)
    assert [*project.out.rglob("*")] == ([path] if content else [])
    assert "zarr_format" in path.read_text()

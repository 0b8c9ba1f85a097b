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


def own_stock(study):
    shutil.copytree(bundled.stocks()["hake"].parent, study.folder / "stock")
    return "stock/stock.toml"


def longer_history(study):
    """An operating model whose years begin before those of the store."""
    stock = own_stock(study)
    for name in ("catch.csv", "weight_at_age.csv"):
        header, first, *rest = (study.folder / "stock" / name).read_text().splitlines()
        rows = [header, first.replace("1966", "1965", 1), first, *rest]
        (study.folder / "stock" / name).write_text("\n".join(rows))
    study.add(f'[operating_models.longer]\nstock = "{stock}"\n')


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


def test_the_same_run_again_computes_nothing_and_changes_no_file(study):
    study.run()
    assert len(study.calls()) == 12
    before = study.files()
    study.run()
    assert study.calls() == []
    assert study.files() == before


def test_50_replicates_extended_to_100_equal_100_at_once(study):
    study.run(replicates=50)
    first = study.calls()
    study.run(replicates=100)
    second = study.calls()
    assert (len(first), len(second), len({*first, *second})) == (50, 50, 100)
    study.assert_as_if_run_at_once(100)


def test_another_procedure_and_operating_model_recompute_nothing(study):
    study.run()
    study.calls()
    study.add(
        FMSY
        + '[operating_models.calm]\nstock = "hake"\nrecruitment = { kind = "lognormal", sigma = 0 }'
    )
    study.run()
    assert len(study.calls()) == 12  # Those of the new operating model.
    study.assert_as_if_run_at_once()


def test_a_small_trial_is_cut_into_larger_blocks_when_it_grows(study, monkeypatch):
    monkeypatch.setattr(sizing, "_block_size", lambda layout, *_: layout.replicates // 3)
    study.run(replicates=3)
    study.calls()
    assert study.run(replicates=30).dataset["catch"].encoding["chunks"][2] == 10
    assert len(study.calls()) == 27
    assert len([path for path in study.files() if "tac" in path.parts]) == 2 * 3 + 1
    study.assert_as_if_run_at_once(30)


def test_an_extension_cut_short_at_any_step_loses_nothing(study, monkeypatch):
    before = study.run(replicates=4).dataset.load()
    study.calls()
    longer_history(study)
    # Through the copying of chunks, the labels, the root, the arrays' metadata and new results.
    for file in ("tac/c.0.1.0.0", "year/c.0", "zarr.json", "tac/zarr.json", "tac/c.0.1.0.0"):
        with monkeypatch.context() as patch:
            fail_writes(patch, file)
            with pytest.raises(UnfinishedRunError, match="No space left"):
                study.run(replicates=9)
        kept = study.data().sel({name: before[name] for name in before.dims})
        xr.testing.assert_equal(kept, before)
    study.run(replicates=9)
    assert study.data()["year"][0] == 1965
    study.assert_as_if_run_at_once(9)


def test_a_full_disk_stops_the_run_and_the_table_rests_on_what_was_written(study, monkeypatch):
    with monkeypatch.context() as patch:
        fail_writes(patch, "tac/c/0/1/0/0")
        with pytest.raises(UnfinishedRunError, match=r"cannot write .* No space left"):
            study.run()
    data, table = study.data(), Results(study.out).table().set_index(["procedure", "metric"])
    assert data["complete"].sum("replicate").values.tolist() == [[7, 0]]
    catch = data["catch"].sel(procedure="mine", year=slice(2010, None))[0, :7].mean("year").values
    assert table.loc[("mine", "mean_catch"), ["value", "error", "replicates"]].tolist() == (
        pytest.approx([catch.mean(), catch.std(ddof=1) / np.sqrt(7), 7])
    )
    assert table.loc["closed", "value"].isna().all()
    assert (table.loc["closed", "replicates"] == 0).all()
    study.run()
    study.assert_as_if_run_at_once()


def test_a_slow_block_is_saved_on_the_way(study, monkeypatch):
    monkeypatch.setattr(task, "SECONDS_BETWEEN_SAVES", -1)
    study.mischief("""
        from experiments import Results
        if calls == 4:
            seen = Results(folder / "study.zarr").table()["replicates"][0]
            (folder / "seen").write_text(str(seen))
    """)
    study.run(replicates=7)
    assert (study.folder / "seen").read_text() == "3"
    study.assert_as_if_run_at_once(7)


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
def test_a_damaged_chunk_is_never_summarised_and_is_computed_again(study, chunk, damage, again):
    study.run()
    study.calls()
    damage(study.out / chunk)
    with pytest.raises(InputError, match=r"is damaged .* run the experiment again"):
        Results(study.out).table()
    flip_a_bit(study.out / "year/c/0")
    study.run()
    assert len(study.calls()) == again
    study.assert_as_if_run_at_once()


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
def test_a_change_is_refused_with_what_differs(study, change, shown):
    study.edit('"hake"', f'"{own_stock(study)}"')
    study.run(replicates=2)
    before = study.files()
    study.edit(*change)
    with pytest.raises(InputError, match=shown):
        study.run()
    assert study.files() == before


def test_overwrite_starts_afresh_and_spares_the_users_files(study):
    study.run()
    (study.out / "notes.txt").write_text("mine")
    study.edit("seed = 3", "seed = 4")
    study.run(replicates=3, overwrite=True)
    assert (study.out / "notes.txt").read_text() == "mine"
    study.assert_as_if_run_at_once(3)


def test_what_changes_no_number_is_taken_up_without_computing(study):
    study.run()
    study.calls()
    study.edit("seed = 3", 'description = "Second thoughts"\nseed = 3')
    study.edit('"hake"', f'"{own_stock(study)}"')
    assert study.run().settings["description"] == "Second thoughts"
    assert study.calls() == []


def test_asking_for_less_discards_nothing(study):
    before = study.run().dataset.load()
    study.edit("[procedures.closed]", "[procedures.shut]")
    after = study.run(replicates=3).dataset.load()
    xr.testing.assert_equal(after.sel(procedure=["mine", "closed"]), before)
    assert after["complete"].sel(procedure="shut").sum() == 3


def test_a_setting_that_came_with_a_later_release_is_accepted_at_its_default_alone(study):
    study.run(replicates=2)
    root = json.loads((study.out / "zarr.json").read_text())
    del root["attributes"]["experiment"]["operating_models"]["steady"]["max_f"]
    (study.out / "zarr.json").write_text(json.dumps(root))
    study.edit('stock = "hake"', 'stock = "hake"\nmax_f = 2')
    with pytest.raises(InputError, match=r"max_f: not set in the store, 2\.0 now"):
        study.run()
    study.edit("max_f = 2", "")
    study.run()
    study.assert_as_if_run_at_once()


@pytest.mark.parametrize("content", ["thesis.docx", "film.partial", "zarr.json", None])
def test_a_place_that_is_not_our_store_is_never_touched(study, content):
    path = study.out / content if content else study.out
    path.parent.mkdir(exist_ok=True)
    path.write_text('{"zarr_format": 3, "node_type": "group", "attributes": {}}')
    with pytest.raises(InputError, match="name another place"):
        study.run(overwrite=True)
    assert [*study.out.rglob("*")] == ([path] if content else [])
    assert "zarr_format" in path.read_text()

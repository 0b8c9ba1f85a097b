import socket

import pytest

from experiments.store import lease as leasing
from experiments.store.lease import LeaseLostError, lease
from experiments.store.place import Folder
from mse import InputError


def test_a_store_is_held_by_one_run_and_left_clean(tmp_path):
    place = Folder(tmp_path / "store")
    with lease(place, print) as held:
        with pytest.raises(InputError, match="in use by another run"), lease(place, print):
            pass
        held.check()
    assert not place.path.exists()


def test_a_run_on_another_machine_is_known_by_its_heartbeat(tmp_path, monkeypatch):
    monkeypatch.setattr(leasing, "_SECONDS_BETWEEN_BEATS", 0.02)
    with lease(Folder(tmp_path), print):
        monkeypatch.setattr(socket, "gethostname", lambda: "another")
        with pytest.raises(InputError, match="in use"), lease(Folder(tmp_path), print):
            pass


def test_a_silent_run_is_replaced_and_may_write_no_more(tmp_path, monkeypatch):
    monkeypatch.setattr(leasing, "_SILENT_SECONDS", 0)
    with lease(Folder(tmp_path), print) as asleep:
        monkeypatch.setattr(socket, "gethostname", lambda: "another")
        with lease(Folder(tmp_path), print) as awake:
            awake.check()
            with pytest.raises(LeaseLostError):
                asleep.check()

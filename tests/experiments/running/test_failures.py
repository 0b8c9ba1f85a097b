"""Procedures that fail, workers that will not do, and sizes that cannot be meant."""

import pickle
import threading

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import Experiment, UnfinishedRunError, load_experiment, replay, run
from experiments.cli import app
from experiments.running import job, sizing
from experiments.store import place
from mse import FitStatus, InputError


def test_a_procedure_that_always_fails_stops_the_run_and_can_be_mended_in_place(project):
    project.edit("self.rate *", "1 / 0 *", "estimators.py")
    cause = "mine on steady failed in every one of its first 20 fits.*ZeroDivisionError"
    with pytest.raises(UnfinishedRunError, match=cause):
        project.run(replicates=1000)
    assert len(project.calls()) < 50
    project.edit("1 / 0 *", "self.rate *", "estimators.py")
    assert project.run().table()["replicates"].min() >= 12


def test_keep_going_counts_the_failures_instead(project):
    project.edit("self.rate *", "1 / 0 *", "estimators.py")
    assert project.run(keep_going=True).fits()["rule_error"].tolist() == [48, 0]


def test_one_replicate_that_always_fails_does_not_stop_the_run(project):
    replay(load_experiment(project.file), operating_model="steady", procedure="mine", replicate=0)
    project.edit("self.rate *", f"1 / (context.seed != {project.calls()[0]}) *", "estimators.py")
    assert project.run().fits()["rule_error"].tolist() == [4, 0]


def test_a_replay_gives_the_stored_numbers_and_the_traceback(project):
    project.edit("self.rate *", "self.rate / (context.year != 2012) *", "estimators.py")
    stored = project.run().dataset.sel(operating_model="steady", procedure="mine", replicate=5)
    cell = {"operating_model": "steady", "procedure": "mine"}
    trajectory, failures = replay(load_experiment(project.file), **cell, replicate=5)
    for name, values in trajectory.items():
        np.testing.assert_array_equal(values, stored[name].sel(year=trajectory.index))
    assert {year: each.status for year, each in failures.items()} == {2012: FitStatus.RULE_ERROR}
    shown = CliRunner().invoke(app, ["replay", str(project.file), "--procedure", "mine"])
    assert 'estimators.py", line' in shown.stdout
    assert "ZeroDivisionError" in shown.stdout
    assert CliRunner().invoke(app, ["replay", str(project.file)]).exit_code == 2


class Brittle:
    """A recruitment process that fails in some replicates."""

    def __init__(self, replicates):
        self.replicates = replicates

    def deviations(self, years, history, streams):
        if streams.replicate in self.replicates:
            raise KeyError("no such year class")
        return np.zeros(len(years))


def brittle(hake, failing, **changes):
    model = {"stock": hake, "recruitment": Brittle(failing)}
    closed = {"rule": {"kind": "constant_catch", "catch": 0}}
    settings = {"replicates": 8, "years": 2, "procedures": {"closed": closed}} | changes
    return Experiment(operating_models={"brittle": model}, **settings)


def test_an_error_outside_the_procedure_costs_its_block(hake, project, monkeypatch):
    monkeypatch.setattr(sizing, "_block_size", lambda *_: 2)
    with pytest.raises(UnfinishedRunError, match=r"2 to 3: replicate 3 failed .*no such year"):
        run(brittle(hake, [3]), project.out, client=project.client, progress=False)
    assert project.data()["complete"].values.ravel().tolist() == [1, 1, 0, 0, 1, 1, 1, 1]


def test_a_cell_that_loses_every_block_is_given_up(hake, project, monkeypatch):
    monkeypatch.setattr(sizing, "_block_size", lambda *_: 2)
    experiment = brittle(hake, range(1, 1000), replicates=1000)
    with pytest.raises(UnfinishedRunError, match="given up") as raised:
        run(experiment, project.out, client=project.client, progress=False)
    assert str(raised.value).count("no such year class") < 12


def test_tasks_are_submitted_a_few_at_a_time(project, monkeypatch):
    monkeypatch.setattr(sizing, "_block_size", lambda *_: 1)
    held, submit = [], project.client.submit

    def counting(*arguments, **options):
        held.append(len(project.client.futures))
        return submit(*arguments, **options)

    monkeypatch.setattr(project.client, "submit", counting)
    project.run()
    assert len(held) == 24
    assert max(held) <= 8


def test_a_worker_that_cannot_see_the_store_is_found_before_any_work(project, monkeypatch):
    def from_another_machine(packed):
        lease = pickle.loads(packed)
        return lease._replace(place=place.Folder(project.folder / "elsewhere"))

    monkeypatch.setattr(job, "pickle", type("pickle", (), {"loads": from_another_machine}))
    with pytest.raises(InputError, match="does not see the store"):
        project.run()
    assert (project.calls(), project.out.exists()) == ([], False)


def test_a_plug_in_that_cannot_travel_is_refused(hake, project):
    rule = type("Locked", (), {"advise": lambda *_: 0.0})()
    rule.lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to the workers"):
        run(
            brittle(hake, [], procedures={"locked": {"rule": rule}}),
            project.out,
            client=project.client,
        )
    assert not project.out.exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "from 1 to"),
        ({"workers": 1, "client": "tcp://127.0.0.1:1"}, "not both"),
        ({"timeout": float("nan")}, "give seconds"),
        ({"out": "ftp://127.0.0.1/results"}, "a folder, or to s3"),
    ],
)
def test_bad_options_are_refused(project, options, message):
    with pytest.raises(InputError, match=message):
        project.run(**options)


def test_an_absurd_size_is_refused_at_once(project):
    project.edit("years = 4", "years = 5000")
    with pytest.raises(InputError, match="the limit for their product is 10,000,000,000"):
        project.run(replicates=10_000_000)
    assert not project.out.exists()

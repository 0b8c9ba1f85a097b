"""Running an experiment: all of it, or what its store still lacks."""

import math
import pickle
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client

from experiments.design.experiment import Experiment
from experiments.files import messages
from experiments.running.backlog import Backlog, cells_of, count_missing
from experiments.running.cluster import Cluster, OwnCluster, own_cluster, users_cluster
from experiments.running.corrections import REVISION
from experiments.running.dispatch import dispatch
from experiments.running.errors import HopelessError, UnfinishedRunError, UnfitWorkerError
from experiments.running.job import Job, Task, Terms, software
from experiments.running.pickling import pack
from experiments.running.processes import MOST_WORKERS
from experiments.running.progress import progress_bar
from experiments.running.provenance import describe
from experiments.running.resuming import (
    attributes_for,
    new_versions,
    refuse_changes,
    refuse_other_arithmetic,
)
from experiments.running.sizing import check_size, cut, lay_out, stored_bytes
from experiments.running.task import Work
from experiments.running.warm_up import Trial, warm_up
from experiments.running.watchdog import this_process
from experiments.store.arranging import arrange, existing
from experiments.store.chunks import Cell, Chunks, DamagedError
from experiments.store.lease import Lease, LeaseLostError, lease
from experiments.store.place import is_storage_error, locate
from experiments.store.root import root_is_damaged
from mse.errors import InputError

# A worker takes about this long to start, so less work than this is not worth another.
_SECONDS_WORTH_A_WORKER = 2.0
# A cluster that has only begun to fill should still find blocks enough.
_LEAST_WORKERS_EXPECTED = 16


def fill_store(
    experiment: Experiment,
    out: str | Path,
    *,
    workers: int | None,
    client: Client | str | None,
    overwrite: bool,
    timeout: float | None,
    keep_going: bool,
    progress: bool,
) -> None:
    """Compute what a store lacks. The options are those of `experiments.run`."""
    _check_options(workers, client, timeout)
    check_size(experiment)
    place, described = locate(out), describe(experiment)
    tell = messages.tell if progress else messages.keep_quiet

    with ExitStack() as stack:
        try:
            # Before a lease is left in what may be someone's folder.
            existing(place, overwrite=overwrite)
            held = stack.enter_context(lease(place, tell))
            old = existing(place, overwrite=overwrite)
            wanting = _take_stock(experiment, described, old, tell)
            attributes = attributes_for(old, described)
            if old and not wanting:
                arrange(place, old, old.layout, attributes)
                return
            if old:
                refuse_other_arithmetic(old)
            attributes["revision"] = REVISION
        except Exception as error:
            if not is_storage_error(error):
                raise
            raise InputError(f"cannot keep the results in {place}: {error}") from None

        cluster = stack.enter_context(
            own_cluster(workers or 1) if client is None else users_cluster(client)
        )
        terms = Terms(software(), pickle.dumps(held))
        trial = warm_up(experiment, wanting)
        for notice in chain.from_iterable(trial.notices.values()):
            warnings.warn(notice, stacklevel=1)
        pack(experiment)  # To refuse what cannot be sent, before the store is touched.
        cluster.admit(terms, tell)
        expected = _staff(cluster, workers, trial, wanting)
        if later := new_versions(attributes):
            tell("The store was begun with other versions of the software. Both are recorded.")
        try:
            chunks = _make_room(experiment, held, old, attributes | later, trial, wanting, expected)
            work = Work(experiment, chunks, held, timeout, keep_going, this_process())
            _work_off(cluster, work, terms, trial, progress)
        except (HopelessError, UnfitWorkerError, LeaseLostError, DamagedError) as error:
            raise UnfinishedRunError(str(error)) from None
        except Exception as error:
            if not is_storage_error(error):
                raise
            raise UnfinishedRunError(f"cannot write the results to {place}: {error}") from error


def _check_options(workers: Any, client: Any, timeout: Any) -> None:
    if workers is not None and client is not None:
        raise InputError("give workers, for this machine, or a cluster, but not both")
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"workers = {workers!r}: give a whole number from 1 to {MOST_WORKERS}")
    if timeout is not None and not (isinstance(timeout, int | float) and 0 < timeout <= 1e6):
        raise InputError(f"timeout = {timeout!r}: give seconds, above 0 and up to 1,000,000")


def _take_stock(
    experiment: Experiment, described: Any, old: Chunks | None, tell: Callable[[str], None]
) -> dict[Cell, int]:
    """How many replicates each unfinished cell lacks."""
    cells, asked = cells_of(experiment), experiment.replicates
    if old is None:
        return dict.fromkeys(cells, asked)
    refuse_changes(old, described)
    if root_is_damaged(old.place):
        tell("The store's root file is damaged, and will be mended from its spare copy.")
    if damaged := old.repair():
        tell(f"Damaged blocks, which will be computed again: {damaged:,}.")
    wanting = {cell: n for cell in cells if (n := sum(count_missing(old, cell, asked)))}
    total = asked * len(cells)
    tell(f"The store has {total - sum(wanting.values()):,} of the {total:,} replicates in all.")
    if old.layout.replicates > asked or set(old.cells()) - set(cells):
        tell("It also has results that were not asked for now. They stay, and are in the table.")
    return wanting


def _staff(cluster: Cluster, workers: int | None, trial: Trial, wanting: dict[Cell, int]) -> int:
    """Start the local workers that the work is worth. Gives the number to plan for."""
    if not isinstance(cluster, OwnCluster):
        return max(cluster.threads(), _LEAST_WORKERS_EXPECTED)
    if workers is None:
        seconds = sum(
            count * (trial.seconds[cell] or _SECONDS_WORTH_A_WORKER)
            for cell, count in wanting.items()
        )
        worth = math.ceil(seconds / _SECONDS_WORTH_A_WORKER)
        cluster.grow_to(min(CPU_COUNT, worth, sum(wanting.values())))
    return cluster.threads()


def _make_room(
    experiment: Experiment,
    held: Lease,
    old: Chunks | None,
    attributes: dict[str, Any],
    trial: Trial,
    wanting: dict[Cell, int],
    workers: int,
) -> Chunks:
    before = old.layout if old else None
    layout = cut(lay_out(experiment, before, trial.ages), before, trial.seconds.values(), workers)
    needed, free = (
        stored_bytes(layout, experiment.years, sum(wanting.values())),
        held.place.free_bytes(),
    )
    # Results that hardly vary compress several times over.
    if needed > 5 * free:
        raise InputError(
            f"the results need up to {needed / 1e9:,.1f} GB, and {held.place} has "
            f"{free / 1e9:,.1f} GB free; name another place, or ask for fewer replicates"
        )
    held.check()
    return arrange(held.place, old, layout, attributes)


def _work_off(cluster: Cluster, work: Work, terms: Terms, trial: Trial, progress: bool) -> None:
    backlog = Backlog(work.experiment, work.chunks)
    total = work.experiment.replicates * len(backlog.left)
    with progress_bar(total, total - backlog.replicates_left, shown=progress) as update:

        def on_end(task: Task, lost: dict[str, str]) -> None:
            backlog.settle(task, lost)
            update(total - backlog.replicates_left)

        job = Job(terms, pack(work))
        dispatch(cluster, job, f"fishmse-{work.lease.token}", backlog.tasks(trial.seconds), on_end)
    if losses := backlog.losses():
        raise UnfinishedRunError("\n  ".join(["some blocks could not be finished:", *losses]))

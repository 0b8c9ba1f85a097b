"""Running a study: any tuning, the experiment itself, and any long runs beside it."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from distributed import Client

from experiments.design.experiment import Experiment
from experiments.design.grids import label
from experiments.design.overriding import with_setting
from experiments.design.questions import Questions
from experiments.design.tuning import Tuned, search, tuning_seed
from experiments.files import messages
from experiments.files.toml_file import problems_of
from experiments.results import stochastic_msy
from experiments.results.performance import on_reference_set
from experiments.results.results import Results
from experiments.running.run import fill_store
from experiments.store.reading import Store, beside
from mse.errors import InputError
from mse.metrics.moments import Summary


def run(
    experiment: Experiment,
    out: str | Path,
    *,
    workers: int | None = None,
    client: Client | str | None = None,
    overwrite: bool = False,
    timeout: float | None = 600,
    keep_going: bool = False,
    progress: bool = True,
) -> Results:
    """Compute what the store at `out`, a folder or an s3:// address, lacks of an experiment.

    Tuning trials go to NAME.tuning.zarr beside it, and the long runs for a stochastic MSY to
    NAME.msy.zarr.

    Args:
        workers: Processes on this machine; by default up to one for each core.
        client: A dask client, or a scheduler's address, to use in their place.
        overwrite: Discard the results that are there, and start afresh.
        timeout: The seconds that one replicate of one procedure may take; None for no limit.
        keep_going: Go on even if a procedure fails in every one of its first fits.
        progress: Report on standard error.

    Raises:
        InputError: Before any work, if the experiment, the store or a worker will not do.
        UnfinishedRunError: If some results are missing. `Results(out)` opens the others.
    """
    tell = messages.tell if progress else messages.keep_quiet
    begun: set[str] = set()

    def fill(part: Experiment, place: str, shown: bool = progress) -> None:
        afresh = overwrite and place not in begun
        begun.add(place)
        fill_store(
            part, place, workers=workers, client=client, overwrite=afresh,
            timeout=timeout, keep_going=keep_going, progress=shown,
        )  # fmt: skip

    for name in experiment.tuning:
        tuned = _tune(experiment, name, beside(out, "tuning"), partial(fill, shown=False), tell)
        experiment = _with_tuned(experiment, name, tuned.value)
    fill(experiment, str(out))
    if experiment.study == "reference_points":
        tell("Long runs at constant fishing rates, for the stochastic MSY.")
        try:
            fill(_long_runs(experiment), beside(out, "msy"))
        except InputError as error:
            tell(f"There is no stochastic MSY: {error}")
    return Results(out, experiment)


def _tune(
    experiment: Experiment,
    name: str,
    place: str,
    fill: Callable[[Experiment, str], None],
    tell: Callable[[str], None],
) -> Tuned:
    """Each trial is one more procedure in a store of trials, so a search resumes like any run."""
    tuning, stated = experiment.tuning[name], experiment.procedures[name]
    judging = {
        each: experiment.operating_models[each]
        for each in experiment.weights(experiment.operating_models)
    }

    def trial(values: Sequence[float]) -> list[Summary]:
        tried = {
            label(name, tuning.setting, v): with_setting(stated, tuning.setting, v) for v in values
        }
        changes = {
            "seed": tuning_seed(experiment.seed),
            "operating_models": judging,
            "procedures": tried,
        }
        fill(_bare(experiment, **changes), place)
        found = [
            on_reference_set(Store(place), experiment, each, tuning.objective) for each in tried
        ]
        for each, summary in zip(tried, found, strict=True):
            tell(f"Tuning: {each} gives {summary.value:.4g} for {tuning.objective}.")
        return found

    return search(tuning, experiment.objectives[tuning.objective], trial)


def _with_tuned(experiment: Experiment, name: str, value: float) -> Experiment:
    """The tuned procedure takes the place of the stated one, with the value in its name."""
    setting = experiment.tuning[name].setting
    tuned = label(name, setting, value), with_setting(experiment.procedures[name], setting, value)
    procedures = dict(tuned if each[0] == name else each for each in experiment.procedures.items())
    baseline = tuned[0] if experiment.baseline == name else experiment.baseline
    return experiment.model_copy(update={"procedures": procedures, "baseline": baseline})


def _long_runs(experiment: Experiment) -> Experiment:
    exact = {
        name: model.model_copy(update={"implementation": type(model.implementation)()})
        for name, model in experiment.operating_models.items()
    }
    changes = {"years": stochastic_msy.YEARS, "operating_models": exact}
    replicates = min(experiment.replicates, stochastic_msy.MOST_REPLICATES)
    with problems_of("the long runs"):
        return _bare(
            experiment, procedures=stochastic_msy.procedures(), replicates=replicates, **changes
        )


def _bare(experiment: Experiment, **changes: Any) -> Experiment:
    """The same simulation with some changes, less its questions and its bulky results."""
    simulated = Experiment.model_fields.keys() - Questions.model_fields.keys() - {"keep"}
    return Experiment(**{name: getattr(experiment, name) for name in simulated} | changes)

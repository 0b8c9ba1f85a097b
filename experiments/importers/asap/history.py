"""The history of an ASAP fit, from its .rdat file."""

from pathlib import Path

import numpy as np

from experiments.files.text import decode, read_bytes
from experiments.files.toml_file import problems_of
from experiments.importers import at_age, curves
from experiments.importers.asap.output import Output
from experiments.importers.asap.r_text import parse
from experiments.importers.asap.surveys import Surveys
from mse.arrays import Floats
from mse.contracts.given_history import GivenHistory, Reported
from mse.contracts.schedules import Schedules
from mse.errors import InputError
from mse.population.stock_recruit import StockRecruit
from mse.quotients import ratio

MAX_BYTES = 10_000_000
_LEVEL_STEEPNESS = 0.999
_WEIGHTED_BY = {2: "numbers", 3: "biomass"}


def find_rdat(path: Path) -> Path | None:
    """The file that a path is, or the only one in its folder. Peels often lie beside a run."""
    try:
        files = list(path.iterdir()) if path.is_dir() else [path]
    except OSError:
        return None
    found = [each for each in files if each.suffix.lower() == ".rdat" and each.is_file()]
    return found[0] if len(found) == 1 else None


def read_rdat(path: Path) -> list[GivenHistory]:
    """ASAP writes one estimate."""
    text = decode(read_bytes(path, MAX_BYTES), str(path))
    with problems_of(path):
        return [_history(Output(parse(text)))]


def _history(output: Output) -> GivenHistory:
    count, years = output.fleets, output.years
    fleets = ("fishery",) if count == 1 else tuple(f"fishery_{n + 1}" for n in range(count))
    f, rates = _rates(output)
    numbers = output.at_age("N.age")[:, None]
    spawning, time = output.array("SSB", len(years)), output.number("options$frac.yr.spawn", 0, 1)
    curve, notes = _stock_recruit(output, numbers, spawning, rates, time)
    youngest = output.whole("options$Freport.agemin", 1, len(output.ages))
    oldest = output.whole("options$Freport.agemax", youngest, len(output.ages))
    if weighted := _WEIGHTED_BY.get(output.whole("options$Freport.wtopt", 1, 3)):
        notes.append(
            f"F is the plain mean over ages {youngest} to {oldest}. ASAP weighted that mean by "
            f"{weighted}, so the F that it reports is another."
        )
    if output.number("options$isfecund"):
        notes.append("Spawning biomass is numbers times ASAP's fecundity, and is not a weight.")
    directed = np.array(output.wholes("control.parms$directed.fleet", count, 0, 1), dtype=bool)
    has_bycatch = directed.any() and not directed.all()
    if has_bycatch:
        notes.append(
            f"Not directed, and so bycatch at the F of {years[-1]}: "
            f"{', '.join(np.array(fleets)[~directed])}. That counts neither against the TAC nor "
            "in F, though it is in the F that ASAP reports."
        )
    surveys = Surveys(output, fleets)
    landings, _ = at_age.removals(numbers, f, rates, pope=False)
    return GivenHistory(
        years=years,
        ages=output.ages,
        fleets=fleets,
        numbers=numbers,
        f=f,
        schedules=rates,
        stock_recruit=curve,
        spawning_time=time,
        catch_counts="dead_catch" if rates.landed is None else "landings",
        fishing_rate=(youngest, oldest),
        bycatch_f=np.where(directed, np.nan, f[-1]) if has_bycatch else None,
        indices=surveys.indices,
        age_samples=surveys.age_samples,
        reported=Reported(spawning_biomass=spawning),
        notes=(*notes, *_misfit_of_catch(output, landings.sum(axis=1)), *surveys.notes),
    )


def _rates(output: Output) -> tuple[Floats, Schedules]:
    """ASAP's F of discards is already that of the released fish that die."""
    kept = output.by_fleet("fleet.FAA$FAA.directed.fleet{}")
    discarded = output.by_fleet("fleet.FAA$FAA.discarded.fleet{}")
    dead = kept + discarded
    f, selectivity = at_age.split_f(dead)
    rates = Schedules(
        natural_mortality=output.at_age("M.age")[:, None],
        weight=output.at_age("WAA.mats$WAA.jan1")[:, None],
        fecundity=output.at_age("fecundity")[:, None],
        selectivity=selectivity,
        catch_weight=output.by_fleet("WAA.mats$WAA.catch.fleet{}"),
    )
    if not rates.natural_mortality[-1, 0, -1] > 1e-9:
        raise InputError("M.age is 0 in the plus group, which would then grow without end.")
    if not discarded.any():
        return f, rates
    landed = ratio(kept, dead, 1)
    return f, rates._replace(
        landed=at_age.through_closures(landed, f > 0),
        discard_weight=output.by_fleet("WAA.mats$WAA.discard.fleet{}"),
    )


def _stock_recruit(
    output: Output, numbers: Floats, spawning: Floats, rates: Schedules, spawning_time: float
) -> tuple[StockRecruit, list[str]]:
    """ASAP's log deviations sum to zero, so its curve is of the geometric mean."""
    per_recruit = at_age.spawners_per_recruit(rates, spawning_time, 0.5)
    parents, recruits = at_age.parents_and_recruits(spawning, numbers, output.ages)
    curve: StockRecruit
    if output.number("SR.parms$SR.steepness", 0.2, 1) > _LEVEL_STEEPNESS:
        curve, words = curves.level_as_seen(spawning, recruits, per_recruit)
        note = f"ASAP's steepness is 1, at which no stock could collapse. {words}"
    else:
        alpha, beta = (output.number(f"SR.parms$SR.{name}", 1e-30) for name in ("alpha", "beta"))
        rise = float(np.mean(recruits * (beta + parents) / np.maximum(alpha * parents, 1e-100)))
        curve = curves.from_alpha_beta("beverton_holt", alpha * rise, beta, per_recruit)
        note = (
            "ASAP's Beverton-Holt curve has no bias correction. It is multiplied by "
            f"{rise:.3g}, to give mean recruitment, so that B0 is {curve.b0:,.6g} and steepness "
            f"{curve.steepness:.3g}."
        )
    return curve, [note]


def _misfit_of_catch(output: Output, fitted: Floats) -> list[str]:
    observed = output.array("catch.obs", output.fleets, len(fitted), low=-1e9).clip(0).sum(axis=0)
    misfit = np.abs(fitted - observed) / np.where(observed > 1e-9, observed, np.inf)
    if misfit.max() < 0.01:
        return []
    return [
        "The catch of the history is what ASAP's numbers and F give, which is up to "
        f"{misfit.max():.0%} from the observed catch, in {output.years[misfit.argmax()]}."
    ]

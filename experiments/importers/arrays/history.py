"""The given history of one draw."""

from typing import cast

import numpy as np

from experiments.importers import at_age
from experiments.importers.arrays.draw import Draw
from experiments.importers.arrays.indices import indices_of
from experiments.importers.arrays.layout import VARIABLES
from experiments.importers.arrays.rates import Rates
from experiments.importers.arrays.recruitment import Recruitment
from experiments.importers.arrays.samples import age_samples_of, length_samples_of, lengths_of
from mse.arrays import Floats
from mse.contracts.given_history import GivenHistory, Reported
from mse.contracts.schedules import Average, Counted, FishingRate, Outlook
from mse.errors import InputError


def history_in(draw: Draw) -> GivenHistory:
    """Its survival and its spawning biomass are checked by whoever makes a truth of it."""
    pope = draw.text("catch_equation") == "pope"
    rates, numbers = Rates(draw, pope=pope), _numbers(draw)
    rates.check_catch(numbers)
    time, females = rates.spawning_time, _female_fraction(draw, numbers)
    spawning = at_age.spawning_biomass(
        numbers, rates.f, rates.past, time, rates.f_before_spawning, pope=pope
    )
    per_recruit = at_age.spawners_per_recruit(rates.past, time, females)
    parents, recruits = at_age.parents_and_recruits(spawning, numbers, draw.ages)
    recruitment = Recruitment(draw, spawning, parents, recruits, per_recruit)
    future, benchmark = _outlooks(draw, rates, recruitment)
    indices, weight = indices_of(draw), draw.number("draw_weight")
    if weight is None and "draw_weight" in draw.source:
        raise InputError("draw_weight is missing; give each draw a weight, or none")
    counted = draw.with_gaps("catch_in_numbers") > 0
    return GivenHistory(
        years=draw.years,
        ages=draw.ages,
        fleets=draw.fleets,
        numbers=numbers,
        f=rates.f,
        schedules=rates.past,
        stock_recruit=recruitment.curve,
        past_stock_recruit=recruitment.past,
        recruitment_sd=draw.number("recruitment_sd"),
        recruitment_autocorrelation=draw.number("recruitment_autocorrelation") or 0.0,
        survival_sd=draw.number("survival_sd") or 0.0,
        survival_gives=_survival_gives(draw),
        plus_group_from_catch=bool(draw.number("plus_group_from_catch")),
        spawning_time=time,
        f_before_spawning=rates.f_before_spawning,
        fecundity_power=1.0 if (power := draw.number("fecundity_power")) is None else power,
        female_fraction=females,
        catch_equation="pope" if pope else "baranov",
        catch_counts=cast(Counted, draw.text("catch_counts") or "dead_catch"),
        fishing_rate=_fishing_rate(draw),
        bycatch_f=_bycatch(draw, "bycatch_f"),
        in_numbers=tuple(name for name, each in zip(draw.fleets, counted, strict=True) if each),
        unfished_numbers=draw.whole("unfished_numbers") if "unfished_numbers" in draw else None,
        future=future,
        benchmark=benchmark,
        indices=indices,
        age_samples=age_samples_of(draw, indices),
        lengths=lengths_of(draw),
        length_samples=length_samples_of(draw, indices),
        draw_weight=1.0 if weight is None else weight,
        reported=Reported(
            spawning_biomass=draw.with_gaps("spawning_biomass")
            if "spawning_biomass" in draw
            else None,
            b0=draw.number("b0"),
        ),
        folded=tuple(draw.text("folded").splitlines()),
        notes=tuple(dict.fromkeys([*draw.text("notes").splitlines(), *draw.notes])),
    )


def _numbers(draw: Draw) -> Floats:
    """With the year after the history, if that is there. Its recruits may be missing."""
    past = draw.whole("numbers")
    if (none := past[:, :, 0].sum(axis=1) == 0).all():
        raise InputError(f"numbers is always 0 at age {draw.ages[0]}; start at the recruits' age")
    if none.any():
        draw.notes.append(f"There are no recruits at all in {draw.years[none][-1]}.")
    numbers = draw.in_all_years("numbers")[: len(past) + 1]
    if len(numbers) == len(past) or np.isnan(numbers[-1, :, 1:]).all():
        return past
    numbers[-1, :, 0] = np.nan_to_num(numbers[-1, :, 0])
    draw.refuse("numbers", np.isnan(numbers), numbers, "it needs a value there")
    return numbers


def _survival_gives(draw: Draw) -> Average:
    if draw.number("survival_sd") and "survival_gives" not in draw:
        draw.notes.append(
            "The noise in survival is taken to have a mean of one. If its log has a mean of zero, "
            'as by default in SAM and WHAM, set survival_gives = "median".'
        )
    return cast(Average, draw.text("survival_gives") or "mean")


def _female_fraction(draw: Draw, numbers: Floats) -> float:
    stated = draw.number("female_fraction")
    if draw.sexes == 1 and stated not in (None, 0.5):
        raise InputError("female_fraction needs two sexes; with one, put it into fecundity")
    recruits = numbers[: len(draw.years), :, 0]
    seen = float(recruits[:, 0].sum() / recruits.sum()) if draw.sexes == 2 else 0.5
    if not 0 < (females := seen if stated is None else stated) < 1:
        raise InputError(f"{females:.0%} of the recruits are female; expected some of each sex")
    return females


def _fishing_rate(draw: Draw) -> FishingRate:
    first, last = draw.number("f_first_age"), draw.number("f_last_age")
    if first is None and last is None:
        return "summed" if draw.text("fishing_rate") == "summed" else "apical"
    if "fishing_rate" in draw:
        raise InputError("give fishing_rate, or f_first_age and f_last_age, but not both")
    if first is None or last is None or not (first <= last and {first, last} <= set(draw.ages)):
        raise InputError(
            f"f_first_age and f_last_age are {first} and {last}; expected two ages in order, from "
            f"{draw.ages[0]} to {draw.ages[-1]}"
        )
    return int(first), int(last)


def _bycatch(draw: Draw, name: str) -> Floats | None:
    if name not in draw:
        return None
    rates, aimed = draw.with_gaps(name), np.isnan(draw.with_gaps("bycatch_f"))
    if not aimed.any() or (np.isnan(rates) != aimed).any():
        raise InputError(
            f"{name} must be missing for each fleet that takes the TAC, and one at least must"
        )
    return rates


def _outlooks(
    draw: Draw, rates: Rates, recruitment: Recruitment
) -> tuple[Outlook | None, Outlook | None]:
    """The future starts from the last year, and the reference points from the future's last."""
    years = draw.source.labels.get("future_year")
    if years is not None and years[0] != draw.years[-1] + 1:
        raise InputError(
            f"future_year starts in {years[0]}; expected {draw.years[-1] + 1}, after the history"
        )
    aimed = np.isnan(draw.with_gaps("bycatch_f"))
    fished = rates.f[(rates.f * aimed).any(axis=1)]
    stated, shares = rates.stated, fished[-1:] if len(fished) else np.ones((1, len(aimed)))
    outlooks: list[Outlook | None] = []
    for eras in (("future_",), ("future_", "benchmark_")):
        prefix = eras[-1]
        if not any(name.startswith(prefix) and name in draw for name in VARIABLES):
            outlooks.append(None)
            continue
        stated = rates.carried_on(stated, prefix)
        shares = rates.rows_of(f"{prefix}f_share") if f"{prefix}f_share" in draw else shares[-1:]
        if not (totals := (shares * aimed).sum(axis=1, keepdims=True)).all():
            raise InputError(f"{prefix}f_share is 0 for every fleet; give one of them a share")
        outlook = Outlook(
            schedules=rates.schedules(stated),
            f_share=shares * aimed / totals,
            stock_recruit=recruitment.of(*eras),
            bycatch_f=_bycatch(draw, f"{prefix}bycatch_f"),
        )
        outlooks.append(outlook)
    return outlooks[0], outlooks[1]

"""Every correction that changed results, so that a store never mixes the old with the new.

A change that makes the same settings give other numbers adds one to the end of `CORRECTIONS`, and
a row to docs/upgrading.md. None is ever removed or moved, since stores hold their count.
"""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from experiments.running.provenance import ROUNDED
from experiments.store.chunks import Cell, Chunks

Described = Mapping[str, Any]

_HAKE_DATA_AND_PRIORS, _HAKE_BIOLOGY = "49d56ae1ba10ebc5", "fe6f33b1e743d4e9"


class Correction(NamedTuple):
    """What was put right, and which results that alters."""

    what: str
    """A clause, for a user whose store it affects."""
    alters: Callable[[Described, Described], bool]
    """Of an operating model and a procedure, as a store of any earlier revision describes them.
    The procedure's estimator lacks what it takes from the stock's, and the procedure also has the
    experiment's `keep`. If in doubt, say yes."""


def _fits_by_the_robust_normal(model: Described, procedure: Described) -> bool:
    def asks(described: Any) -> bool:
        return any(each.get("likelihood") == "robust_normal" for each in _tables(described))

    # A stock whose draws are given or saved is not fitted, but it may lend its settings.
    fitted = [t for t in _tables(model["stock"]) if "conditioning" in t and "saved_as" not in t]
    borrows = (procedure.get("estimator") or {}).get("kind") == "catch_at_age"
    return asks(fitted) or asks(procedure) or (borrows and asks(model["stock"]))


def _allocates(model: Described, procedure: Described) -> bool:
    return bool(model.get("allocation")) and _stated(model).get("kind") != "production"


def _states_a_depletion_with_weights_by_year(model: Described, procedure: Described) -> bool:
    return "depletion" in _stated(model) and _states_weights_by_year(model)


def _may_meet_a_reference_of_zero(model: Described, procedure: Described) -> bool:
    """The biomass at an SPR is zero beyond Fcrash, and B0 where fish have shrunk enough."""
    rules = _tables(procedure["rule"])
    references = (rule.get(key) for rule in rules for key in ("reference", "upper_reference"))
    if any(str(each).startswith("spr") for each in references):
        return _stated(model).get("kind") != "production"
    shrinks = (model.get("changes") or {}).get("growth") or _states_weights_by_year(model)
    return bool(shrinks) and _kind(procedure, "estimator") in ("catch_at_age", "tinss")


def _aims_at_m(model: Described, procedure: Described) -> bool:
    """A long schedule is described by its hash alone."""
    return any(
        rule.get("target") == "m" or {"m", "sha256"} & {*(rule.get("rates") or ())}
        for rule in _tables(procedure["rule"])
    )


def _borrows_a_rate(model: Described, procedure: Described) -> bool:
    kind, points = _kind(procedure, "estimator"), procedure.get("reference_points")
    in_the_same_terms = ("perfect", "shortcut", *(("production", "lrgs") * (points == "first")))
    return points in ("true", "first") and kind not in in_the_same_terms


def _chooses_among_late_series(model: Described, procedure: Described) -> bool:
    rules = _tables([procedure["rule"], procedure.get("interim")])
    chooses = any(each.get("series", "") is None for each in rules)
    return chooses and any(each.get("lag") for each in (procedure, *_tables(model.get("indices"))))


def _has_an_interim_rule_and_a_memory(model: Described, procedure: Described) -> bool:
    kinds = (str(each.get("kind")) for each in _tables(procedure["rule"]))
    return bool(procedure.get("interim")) and any(k.startswith("index_") or ":" in k for k in kinds)


def _fishes_by_prager(model: Described, procedure: Described) -> bool:
    return any(each.get("catch_equation") == "prager" for each in _tables([model, procedure]))


def _changes_selectivity(model: Described, procedure: Described) -> bool:
    return bool((model.get("changes") or {}).get("selectivity"))


def _fits_catch_at_age(model: Described, procedure: Described) -> bool:
    """Whatever it states, since the stock may lend it settings that are not described."""
    fitted = (t["estimator"] for t in _tables(model["stock"]) if "conditioning" in t)
    estimators = (procedure.get("estimator") or {}, *fitted)
    return any("deviations" in each and "gears" in each for each in estimators)


def _fits_production(model: Described, procedure: Described) -> bool:
    """With intervals that are kept, or with no process error."""
    in_the_loop = _kind(procedure, "estimator") == "production"
    lends = (t for t in _tables(model["stock"]) if in_the_loop or "conditioning" in t)
    estimators = (each.get("estimator") or {} for each in (procedure, *lends))
    exact = any(e.get("kind") == "production" and e.get("process_sd") == 0 for e in estimators)
    return exact or (in_the_loop and "intervals" in procedure["keep"])


def _moves_tinss_to_other_weights(model: Described, procedure: Described) -> bool:
    lent = _tables([procedure.get("estimator"), model["stock"]])
    moved = any(each.get("reference_weights") == "last" and "fmsy" in each for each in lent)
    return moved and _kind(procedure, "estimator") == "tinss" and "intervals" in procedure["keep"]


def _draws_by_laplace(model: Described, procedure: Described) -> bool:
    """A stock's own estimator may lend its `posterior` to a procedure's."""

    def asks(table: Described | None) -> bool:
        return ((table or {}).get("posterior") or {}).get("method") == "laplace"

    for stock in (each for each in _tables(model["stock"]) if "conditioning" in each):
        estimator = stock["estimator"]
        has_states = estimator.get("kind") == "production" and estimator.get("process_sd") != 0
        if (stock["conditioning"] == "laplace" or asks(stock)) and not (
            has_states or _is_bundled_hake(stock)
        ):
            return True
    lent = [each.get("estimator") or {} for each in _tables(model["stock"])]
    borrows = any(asks(e) and e.get("kind") == _kind(procedure, "estimator") for e in lent)
    return borrows or asks(procedure.get("estimator"))


def _is_bundled_hake(stock: Described) -> bool:
    """Its draws are known to be as they were. A curve's last bits depend on the processor."""
    data = _as_first_described(stock["observations"])
    biology = data.pop("biology", None) or {}
    text = json.dumps([data, biology.get("weight"), stock["estimator"]], sort_keys=True)
    same_biology = biology.get(ROUNDED, _HAKE_BIOLOGY).startswith(_HAKE_BIOLOGY)
    digest = hashlib.sha256(text.encode()).hexdigest()
    return same_biology and digest.startswith(_HAKE_DATA_AND_PRIORS)


def _as_first_described(described: Any) -> Any:
    """Observations without the fields that they have gained since, where those are empty."""
    if not isinstance(described, Mapping):
        return described
    gained = ("lengths", "discards", "catch_numbers", "cv_is_log_sd")
    return {k: _as_first_described(v) for k, v in described.items() if v or k not in gained}


def _measures_change_beside_an_interim_rule(model: Described, procedure: Described) -> bool:
    """Two rules that name no series both follow the same one. A plug-in may follow any."""
    rule, interim = procedure["rule"], procedure.get("interim")
    kind = str(rule.get("kind"))
    if not interim or not (kind == "index_change" or ":" in kind):
        return False
    built_in = ":" not in kind and str(interim.get("kind")).startswith("index_")
    return not (built_in and rule.get("series") == interim.get("series"))


def _allocates_by_pope(model: Described, procedure: Described) -> bool:
    """A stock whose draws are given does not say which equation it has."""
    stock = model["stock"]
    by_pope = any(each.get("catch_equation") == "pope" for each in _tables(stock))
    says = bool(_stated(model)) or any("conditioning" in each for each in _tables(stock))
    return _allocates(model, procedure) and (by_pope or not says)


def _rests_on_a_report(model: Described, procedure: Described) -> bool:
    return "report_sha256" in model["stock"]


CORRECTIONS = (
    Correction(
        "a fit by the robust normal likelihood could end at a false mode",
        _fits_by_the_robust_normal,
    ),
    Correction(
        "under an allocation, a low FMSY was missed and the history's last F was not converted",
        _allocates,
    ),
    Correction(
        "a stated depletion was met against another B0 than rules and metrics use",
        _states_a_depletion_with_weights_by_year,
    ),
    Correction(
        "a rule gave advice from a reference point of zero",
        _may_meet_a_reference_of_zero,
    ),
    Correction("a target of M was too low where selectivity peaks below one", _aims_at_m),
    Correction("a true or first fishing rate was reused in another model's terms", _borrows_a_rate),
    Correction(
        "an index rule could change its series as late data arrived",
        _chooses_among_late_series,
    ),
    Correction(
        "a rule and its interim rule hid new observations from each other",
        _has_an_interim_rule_and_a_memory,
    ),
    Correction(
        "under Prager's equation a catch that could be taken was given the highest F",
        _fishes_by_prager,
    ),
    Correction(
        "a change of selectivity did not follow the curve between and beyond its ages",
        _changes_selectivity,
    ),
    Correction(
        "catch_at_age was biased at its defaults, and could make future data too exact",
        _fits_catch_at_age,
    ),
    Correction(
        "production's intervals were too narrow, and its search could miss the mode",
        _fits_production,
    ),
    Correction(
        "TINSS's intervals of MSY and FMSY were at other weights than its estimates",
        _moves_tinss_to_other_weights,
    ),
    Correction(
        "Laplace draws of a model that takes its catch exactly could lie far from the fit",
        _draws_by_laplace,
    ),
    Correction(
        "index_change counted again what an interim rule had followed in another series",
        _measures_change_beside_an_interim_rule,
    ),
    Correction(
        "under Pope's approximation and an allocation, the search for FMSY stopped too soon",
        _allocates_by_pope,
    ),
    Correction(
        "a Stock Synthesis report's own future and reference points were not followed",
        _rests_on_a_report,
    ),
)
REVISION = len(CORRECTIONS)
"""Of the arithmetic. A store that records none is of revision 0."""


def revision_of(store: Chunks) -> int:
    """All its results are those that this revision gives."""
    return int(store.attributes.get("revision", 0))


def outdated(store: Chunks) -> dict[str, list[Cell]]:
    """Each correction since a store's revision that alters any of its results, and whose."""
    described, found = store.attributes["experiment"], {}
    for correction in CORRECTIONS[revision_of(store) :]:
        cells = [
            cell
            for cell in store.cells()
            if correction.alters(
                described["operating_models"][cell.operating_model],
                described["procedures"][cell.procedure] | {"keep": described.get("keep", ())},
            )
            and store.finished(cell, range(store.layout.replicates)).any()
        ]
        if cells:
            found[correction.what] = cells
    return found


def cautions(store: Chunks) -> list[str]:
    """A sentence for each, for whoever reads the results."""
    return [
        f"The results of {cells[0]}{f' and {len(cells) - 1:,} more' if cells[1:] else ''} were "
        f"made before this was corrected: {what}."
        for what, cells in outdated(store).items()
    ]


def _kind(procedure: Described, part: str) -> str | None:
    return (procedure.get(part) or {}).get("kind")


def _stated(model: Described) -> Described:
    """Nothing, for a stock that is not stated."""
    return model["stock"].get("stated") or {}


def _states_weights_by_year(model: Described) -> bool:
    """A table is given as a path, or with one as its `file`."""
    biology = model["stock"].get("biology") if _stated(model) else None
    return any(
        isinstance(each.get(key), str) or "file" in each
        for each in _tables({"weight": (biology or {}).get("weight")})
        for key in ("weight", "female", "male")
    )


def _tables(described: Any) -> Iterator[Described]:
    """At any depth."""
    if isinstance(described, Mapping):
        yield described
        described = list(described.values())
    for each in described if isinstance(described, list) else ():
        yield from _tables(each)

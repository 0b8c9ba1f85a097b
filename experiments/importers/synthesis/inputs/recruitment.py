"""The recruitment of a Stock Synthesis control file."""

from typing import Any

from experiments.importers.synthesis.conventions import ricker_steepness
from experiments.importers.synthesis.inputs.parameters import Parameters

_RICKER, _BEVERTON_HOLT = 2, 3
_OTHER_CURVES = dict.fromkeys((1, *range(4, 11)), "this stock-recruit curve")
_OTHER_DEVIATIONS = dict.fromkeys((3, 4), "deviations from R0 rather than from the curve")


def read_recruitment(lines: Parameters, years: range) -> tuple[dict[str, Any], bool]:
    """The settings, and whether recruitment before the first year is on the curve."""
    file = lines.file
    curve = file.code("the stock-recruit curve", _RICKER, _BEVERTON_HOLT, refused=_OTHER_CURVES)
    on_curve = file.code("whether steepness acts before the first year", 0, 1)
    file.only(0, "the switch for a varying sigmaR", "a sigmaR that follows the curve")
    settings: dict[str, Any] = {"log_r0": lines.long("ln R0").setting(-50, 50)}
    if curve == _RICKER:
        beta = lines.fixed("Ricker's beta", "an estimated Ricker beta")
        beta.setting(0, 7)
        settings |= {"stock_recruit": "ricker", "steepness": ricker_steepness(beta.start)}
    else:
        settings["steepness"] = lines.long("steepness").setting(0.2, 1)
    sd = lines.long("sigmaR")
    lines.long("the regime shift").require(0, "regimes of recruitment")
    lines.long("the autocorrelation").require(0, "autocorrelated recruitment")
    if deviations := _deviations(lines, years):
        settings |= {"recruitment_sd": sd.setting(0, 5), "deviations": deviations}
        if isinstance(settings["recruitment_sd"], dict):
            deviations["method"] = "penalised"
    else:
        settings["recruitment_sd"] = 0.0
    return settings, bool(on_curve)


def _deviations(lines: Parameters, years: range) -> dict[str, Any] | None:
    file, last = lines.file, years[-1]
    kind = file.code("the kind of recruitment deviations", 0, 1, 2, refused=_OTHER_DEVIATIONS)
    first = main_from = file.whole("the first year of the main deviations")
    main_to = min(file.whole("the last year of the main deviations", main_from), last)
    estimated = lines.reached(file.whole("the phase of the deviations")) and kind > 0
    correction: Any = {"rises": (0, 0), "falls": (last - main_to, -1), "peak": 1.0}
    late = True
    if file.code("the switch for 13 more settings of the deviations", 0, 1):
        early = file.whole("the first year of the early deviations", high=main_from)
        if lines.reached(file.whole("the phase of the early deviations")) and early and kind:
            if not estimated:
                file.place.refuse("early deviations without the main ones")
            first = early if early > 0 else main_from + early
        phase = file.whole("the phase of the late deviations")
        late = phase == 0 or lines.reached(phase)
        file.only(1, "the weight of the late deviations", "a weight on the late deviations")
        knots = [file.number("the first year of the bias ramp")]
        for _ in range(3):
            knots.append(file.number("the next year of the bias ramp", knots[-1]))
        peak = file.number("the peak of the bias ramp", -3, 1)
        falls = last - knots[2], last - knots[3]
        rises = [min(knots[0], last), knots[1]]
        correction = {"rises": rises, "falls": falls, "peak": max(peak, 0.0)}
        correction = 1.0 if peak in (-1, -2) else correction
        file.only(0, "the period of recruitment cycles", "cycles of recruitment")
        file.numbers(2, "a bound of the deviations")
        file.only(0, "the number of deviations to read", "deviations that are given")
    if not estimated:
        return None
    return {
        "first_year": max(first, 0),
        "main_from": max(main_from, 0),
        "late_years": last - main_to,
        "estimate_late": late,
        "centre": "sum_to_zero" if kind == 1 else "free",
        "bias_correction": correction,
    }

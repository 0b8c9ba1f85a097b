"""The selectivity of a Stock Synthesis control file."""

import math
from typing import Any, NamedTuple

from experiments.importers.admb.parameter_lines import FLAT_LIMB, ParameterLine
from experiments.importers.admb.values import Place
from experiments.importers.synthesis.inputs.fleets import Frame
from experiments.importers.synthesis.inputs.parameters import Parameters

_ALL, _FROM_ONE, _RANGE, _LOGISTIC, _MIRROR, _DOUBLE_NORMAL = 0, 10, 11, 12, 15, 20
_KEYS = {
    _LOGISTIC: ("age_50", "scale"),
    _DOUBLE_NORMAL: (
        "peak", "logit_plateau", "log_left_variance", "log_right_variance",
        "logit_first", "logit_last",
    ),
}  # fmt: skip
_LIMITS = {"age_50": (-200, 200), "scale": (0, 200), "peak": (0, 200), "male_offset": (-200, 200)}
_MALE_OFFSETS = 3
_LEFT_OUT = -999


class Blocked(NamedTuple):
    """A parameter whose value in each block comes later in the file."""

    curve: dict[str, Any]
    key: str
    line: ParameterLine
    pattern: int


def read_selectivity(lines: Parameters, frame: Frame) -> tuple[list[Any], list[Blocked]]:
    """Each fleet's setting of selectivity, as yet without its blocks."""
    file = lines.file
    for _ in frame.fleets:
        file.only(0, "the pattern of selectivity by length", "selectivity by length")
        file.only(0, "the option for discards", "discards")
        file.only(0, "the option for males", "selectivity by length")
        file.number("the special value of a pattern")
    patterns = []
    for _ in frame.fleets:
        pattern = file.whole("the pattern of selectivity by age", 0)
        if pattern not in (_ALL, _FROM_ONE, _RANGE, _MIRROR, *_KEYS):
            file.place.refuse(f"selectivity by age of pattern {pattern}")
        file.only(0, "the option for discards", "discards")
        male = file.whole("the option for males", 0, 4)
        if male and (male, pattern, frame.sexes) != (_MALE_OFFSETS, _DOUBLE_NORMAL, 2):
            file.place.refuse(f"male selectivity of option {male} with pattern {pattern}")
        patterns.append((pattern, male, file.whole("the special value of a pattern"), file.place))

    curves: list[Any] = []
    blocked: list[Blocked] = []
    for fleet, (pattern, male, special, place) in zip(frame.fleets, patterns, strict=True):
        what = f"the selectivity of {fleet.name}"
        if pattern == _MIRROR:
            curves.append(_mirrored(frame, special, len(curves), place))
        elif pattern in _KEYS:
            curves.append(_curve(lines, what, pattern, bool(male), blocked))
        else:
            first, last = float(pattern == _FROM_ONE), math.inf
            if pattern == _RANGE:
                first, last = (lines.fixed(what, "an estimated range of ages").start for _ in "ab")
            by_age = [float(int(first) <= age <= last) for age in range(frame.oldest + 1)]
            if not any(by_age):
                file.place.fail(f"expected {what} to hold some age, from the first to the last.")
            curves.append({"kind": "fixed", "by_age": by_age})
    return curves, blocked


def read_blocks(
    lines: Parameters, blocked: list[Blocked], patterns: list[list[tuple[int, int]]], last_year: int
) -> None:
    """Add the blocks to their curves. One that reaches the last year never ends."""
    for curve, key, base, pattern in blocked:
        if pattern > len(patterns):
            base.place.fail(f"expected one of {len(patterns)} patterns of blocks, not {pattern}.")
        for first, last in patterns[pattern - 1]:
            line = lines.short(f"{base.what} from {first}", _scale(key))
            if (setting := _setting(key, line)) is None:
                line.place.refuse("a block that leaves out an end of a double normal")
            block = {"first_year": first, "last_year": last if last < last_year else None}
            curve.setdefault("blocks", []).append(block | {key: setting})


def _mirrored(frame: Frame, number: int, earlier: int, place: Place) -> str:
    if not 1 <= number <= earlier:
        place.fail(f"expected the number of an earlier fleet to mirror, but found {number}.")
    return frame.fleets[number - 1].name


def _curve(
    lines: Parameters, what: str, pattern: int, male: bool, blocked: list[Blocked]
) -> dict[str, Any]:
    curve: dict[str, Any] = {"kind": "logistic" if pattern == _LOGISTIC else "domed"}
    varies = False
    for key in (*_KEYS[pattern], *["male_offset"] * male):
        line, blocks = lines.blocked(f"{what} ({key})", _scale(key))
        curve[key] = _setting(key, line)
        if blocks:
            blocked.append(Blocked(curve, key, line, blocks))
            varies = True
    for value in (0, 0, 0, 1) * male:
        lines.long(f"{what} (males)").require(value, "male selectivity of another shape or height")
    right = curve.get("log_right_variance")
    flat = isinstance(right, float) and right >= FLAT_LIMB and curve["logit_last"] is None
    if flat and not varies:
        curve |= {"kind": "half_gaussian", "log_right_variance": None, "logit_plateau": None}
    return curve


def _scale(key: str) -> float:
    """The file has the years from 50% to 95%."""
    return 1 / math.log(19) if key == "scale" else 1.0


def _setting(key: str, line: ParameterLine) -> float | dict[str, Any] | None:
    if key in ("logit_first", "logit_last") and line.start <= _LEFT_OUT:
        line.require(_LEFT_OUT, "a double normal that is cut off at an age")
        return None
    return line.setting(*_LIMITS.get(key, ()))

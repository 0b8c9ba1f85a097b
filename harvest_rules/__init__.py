"""From an estimate, or from data, to a catch. `KINDS` maps the names in files to the classes."""

from harvest_rules.constant import ConstantCatch, ConstantF, Schedule
from harvest_rules.index_rules import IndexChange, IndexRatio, IndexSlope, IndexTarget
from harvest_rules.ramps import DfoZones, FortyTen, Ramp, TwentyFiveFive
from harvest_rules.risk import DecisionTable, PStar

KINDS: dict[str, type] = {
    "forty_ten": FortyTen,
    "twenty_five_five": TwentyFiveFive,
    "dfo_zones": DfoZones,
    "ramp": Ramp,
    "p_star": PStar,
    "decision_table": DecisionTable,
    "index_slope": IndexSlope,
    "index_ratio": IndexRatio,
    "index_target": IndexTarget,
    "index_change": IndexChange,
    "constant_catch": ConstantCatch,
    "constant_f": ConstantF,
    "schedule": Schedule,
}

__all__ = [
    "KINDS",
    "ConstantCatch",
    "ConstantF",
    "DecisionTable",
    "DfoZones",
    "FortyTen",
    "IndexChange",
    "IndexRatio",
    "IndexSlope",
    "IndexTarget",
    "PStar",
    "Ramp",
    "Schedule",
    "TwentyFiveFive",
]

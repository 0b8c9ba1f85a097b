"""From an estimate to a catch. `KINDS` maps the names used in files to the classes."""

from harvest_rules.constant import ConstantCatch, ConstantF
from harvest_rules.ramps import DfoZones, FortyTen

KINDS: dict[str, type] = {
    "constant_catch": ConstantCatch,
    "constant_f": ConstantF,
    "dfo_zones": DfoZones,
    "forty_ten": FortyTen,
}

__all__ = ["KINDS", "ConstantCatch", "ConstantF", "DfoZones", "FortyTen"]

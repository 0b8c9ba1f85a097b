"""The perch posterior under each reading of its assessment that the paper and the file leave open.

Usage: perch_forms.py AWATEA_FILE [--modes]
"""

import sys

from experiments import load_stock

FLAT = {"selectivity": {"log_right_variance": 100.0}}
PRINTED_FLOOR = {"ages": {"variance_floor": 0.1 / 30}}
FORMS = {
    "as read": {},
    "floor of B.19": {"gears": dict.fromkeys(["fishery", "survey_1"], PRINTED_FLOOR)},
    "equation B.24": {"deviations": {"centre": "free", "bias_correction": 1.0}},
    "no bias correction": {"deviations": {"centre": "free", "bias_correction": 0.0}},
    "flat right limb": {
        "gears": dict.fromkeys(["fishery", "survey_1", "survey_2", "survey_3"], FLAT)
    },
    "no process error": {"added_sd": 0.0},
    "ages not reweighted": {"reweight": "none"},
}
SHOWN = ("b0", "spawning_biomass", "depletion", "msy", "fmsy", "steepness", "natural_mortality")

print(f"{'form':20} {'':7}", *(f"{name[:10]:>10}" for name in SHOWN))
for form, changes in FORMS.items():
    estimator = {"added_sd": 0.2, "reweight": "francis"} | changes
    fit = load_stock({"imported": sys.argv[1], "estimator": estimator}).fit
    found = {"mode": fit} | ({} if "--modes" in sys.argv else {"median": fit.posterior()})
    for label, each in found.items():
        values = (f"{each.quantities[name]:10.5g}" for name in SHOWN)
        print(
            f"{form:20} {label:7}", *values, "" if each.converged else "not converged", flush=True
        )

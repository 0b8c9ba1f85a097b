"""Metrics that can be asked for by name alone."""

from mse.metrics.kinds import Aav, FailedFits, MeanCatch, Probability, Years
from mse.metrics.metric import Metric

_STANDARD = {
    "p_critical": ("P(critical zone)", Probability(event="B <= 0.4 BMSY")),
    "p_cautious": ("P(cautious zone)", Probability(event="B > 0.4 BMSY and B <= 0.8 BMSY")),
    "p_healthy": ("P(healthy zone)", Probability(event="B > 0.8 BMSY")),
    "p_above_25_b0": ("P(B > 0.25 B0)", Probability(event="B > 0.25 B0")),
    "p_above_40_b0": ("P(B > 0.4 B0)", Probability(event="B > 0.4 B0")),
    "p_overfishing": ("P(F > FMSY)", Probability(event="F > FMSY")),
    "mean_catch": ("Mean catch, t", MeanCatch()),
    "aav": ("AAV", Aav()),
    "years_closed": ("Years closed", Years(event="TAC <= 0")),
    "failed_fits": ("Failed fits", FailedFits()),
}
LABELS = {name: label for name, (label, _) in _STANDARD.items()}
STANDARD: dict[str, Metric] = {name: metric for name, (_, metric) in _STANDARD.items()}
"""Every table of results has these."""

NAMED: dict[str, Metric] = STANDARD | {
    "low_catch_years": Years(event="C < 0.5 MSY"),
    "kobe_green": Probability(event="B >= BMSY and F <= FMSY"),
    "kobe_yellow": Probability(event="B < BMSY and F <= FMSY"),
    "kobe_orange": Probability(event="B >= BMSY and F > FMSY"),
    "kobe_red": Probability(event="B < BMSY and F > FMSY"),
}

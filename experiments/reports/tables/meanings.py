"""What a metric measures, for a reader who did not write the experiment."""

from mse.metrics import kinds
from mse.metrics.metric import Metric, UsersMetric

_READINGS = {
    "mean": "P({})",
    "worst_year": "P({}) in the worst year",
    "at_least_once": "P({} at least once)",
    "every_year": "P({} in every year)",
}


def meaning_of(metric: Metric) -> str:
    """With its window, if that is not the whole projection."""
    window = ""
    if span := metric.years or metric.calendar_years:
        window = f", {'years ' if metric.years else ''}{span[0]} to {span[1]}"
    return _measure(metric) + window


def _measure(metric: Metric) -> str:
    match metric:
        case kinds.Probability():
            return _READINGS[metric.reading].format(metric.event)
        case kinds.Years():
            return f"years with {metric.event}"
        case kinds.TimeToRebuild():
            return f"years until {metric.event}"
        case kinds.MeanCatch():
            return "mean catch, t"
        case kinds.Aav():
            return "yearly change in catch, as a share of the catch"
        case kinds.MeanBiomass():
            which = "lowest" if isinstance(metric, kinds.LowestBiomass) else "mean"
            return f"{which} B / {metric.reference.upper()}"
        case kinds.Decline():
            return f"P(decline over {metric.more_than:.0%} in {metric.generations:g} generations)"
        case kinds.FailedFits():
            return "failed fits in a replicate"
    return type(metric.plug_in if isinstance(metric, UsersMetric) else metric).__name__

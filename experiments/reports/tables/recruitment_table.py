"""Recruitment processes that were fitted to the same deviations."""

from experiments.reports.tables.text import Blocks, Grid
from operating_models.recruitment.fitting.comparison import RecruitmentFits


def recruitment_table(source: str, fits: RecruitmentFits) -> Blocks:
    """How they compare, and then each as a line to paste."""
    each = fits.fits.values()
    yield f"{source}: {fits.count} deviations, {fits.years[0]} to {fits.years[-1]}"
    columns = {
        "parameters": [str(fit.parameters) for fit in each],
        "log likelihood": [f"{fit.log_likelihood:.2f}" for fit in each],
        "AIC": [f"{fit.aic:.2f}" for fit in each],
        "above best": [f"{fit.aic - fits.best.aic:.2f}" for fit in each],
        "weight": [f"{weight:.2f}" for weight in fits.weights.values()],
    }
    yield Grid("process", list(fits.fits), columns)
    lines = [fit.toml if fit is fits.best else f"# {fit.toml}" for fit in each]
    yield "\n".join(["# For an operating model: the best, and the others in order.", *lines])

"""Figures of a fit's draws: against the priors, and along the chains."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist

from estimators import Fit, Posterior
from estimators.inference.distribution import Distribution
from estimators.inference.parameters import Parameter
from estimators.inference.snapshot import samples_of
from experiments.reports.figures import style
from experiments.reports.figures.cells import NothingToDrawError, require
from experiments.reports.figures.fitted_stock import normal_approximation
from experiments.reports.figures.panels import Panels, count_in_whole_numbers
from experiments.reports.tables.fit_tables import parameter_name, with_units
from mse.arrays import Floats
from mse.errors import InputError
from mse.former_names import each_once

_BINS = 30
_MOST_CHAINED = 12
_PROBABILITIES = np.linspace(0, 1, 4001)


def priors(fit: Fit | Posterior) -> Panels:
    """Each estimated parameter's draws, and its prior; a mode's are the normal approximation's."""
    posterior = normal_approximation(fit) if isinstance(fit, Fit) else fit
    if posterior is None:
        raise NothingToDrawError("the fit has no known uncertainty")
    stated: dict[str, list[Parameter]] = defaultdict(list)
    for sample in samples_of(posterior):
        for each in sample.model.parameters:
            name = parameter_name(each.name, posterior.draws)
            if each.phase and name in posterior.draws and each not in stated[name]:
                stated[name].append(each)
    if not stated:
        raise NothingToDrawError("every parameter is fixed")
    figure = Panels([with_units(name) for name in stated], size=(1.9, 1.5))
    drawn = "posterior" if fit is posterior else "normal approximation"
    key: dict[str, Artist] = {}
    for panel, (name, parameters) in zip(figure.panels, stated.items(), strict=True):
        draws = posterior.draws[name]
        low, high = style.quantiles(draws, 0.002, 0.998)
        room = 0.4 * (high - low) or 0.01 * abs(high) or 0.01
        low = max(low - room, min(min(each.lower for each in parameters), low))
        high = min(high + room, max(max(each.upper for each in parameters), high))
        edges = np.linspace(low, high, _BINS + 1)
        density = np.histogram(draws, edges)[0] / len(draws) / np.diff(edges)
        key[drawn] = panel.stairs(density, edges, fill=True, color="#94c4e4")
        for each in parameters:
            if (prior := _density(each, edges)) is not None:
                (key["prior"],) = panel.plot(
                    (edges[1:] + edges[:-1]) / 2, prior, color=style.VERMILION
                )
        panel.set_yticks([])
        panel.spines["left"].set_visible(False)
        panel.locator_params(axis="x", nbins=3)
    return figure.keyed(key)


def chains(posterior: Posterior, quantities: Sequence[str] | None = None) -> Panels:
    """Quantities along each chain; by default the twelve with the largest R-hat."""
    if not posterior.mixing:
        raise NothingToDrawError("these draws are not the chains of one fit")
    r_hat = posterior.mixing["r_hat"]
    worst = sorted(
        (n for n in each_once(r_hat) if not np.isnan(r_hat[n])), key=lambda name: -r_hat[name]
    )
    names = require("quantity", quantities or worst[:_MOST_CHAINED], r_hat)
    if not names:
        raise NothingToDrawError("no quantity moved along the chains")
    titles = [f"{with_units(name)}; R-hat {r_hat[name]:.3f}" for name in names]
    figure = Panels(titles, x="Draw", share="x", size=(2.1, 1.7))
    key: dict[str, Artist] = {}
    for panel, name in zip(figure.panels, names, strict=True):
        for number, chain in enumerate(
            posterior.draws[name].reshape(samples_of(posterior)[0].chains, -1)
        ):
            colour = style.mark(number)["color"]
            (key[f"chain {number + 1}"],) = panel.plot(
                chain, color=colour, linewidth=0.6, alpha=0.8, rasterized=len(chain) > 200
            )
        count_in_whole_numbers(panel.xaxis, 3)
    return figure.keyed(key)


def _density(parameter: Parameter, edges: Floats) -> Floats | None:
    """The mean in each bin, of the prior as its bounds cut it."""
    if parameter.prior is None:
        return None
    bounds = {"lower": parameter.lower, "upper": parameter.upper}
    try:
        values = Distribution(parameter.prior.model_copy(update=bounds)).quantiles(_PROBABILITIES)
    except InputError:  # The bounds leave next to nothing of it.
        return None
    return np.diff(np.interp(edges, values, _PROBABILITIES)) / np.diff(edges)

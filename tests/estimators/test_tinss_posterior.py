"""The rest of Martell (2010): the posterior, catch limits, SPR and survey ages."""

import shutil

import numpy as np
import pytest

from experiments import bundled, load_stock
from harvest_rules import FortyTen
from mse import Procedure

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "published"),
    [("msy", 304_000), ("fmsy", 0.349), ("natural_mortality", 0.287), ("depletion", 0.37)],
)
def test_the_posterior_medians_are_the_published_ones(hake, name, published):
    assert hake.posterior.converged
    assert hake.posterior.quantities[name] == pytest.approx(published, rel=0.15)


def test_the_standard_errors_are_those_of_table_4(hake):
    published = {"msy": 49_000, "fmsy": 0.083, "natural_mortality": 0.022}
    published |= {"selectivity_age_50": 0.292, "selectivity_scale": 0.081}
    found = {name: hake.fit.standard_errors[name] for name in published}
    assert found == pytest.approx(published, rel=0.15)


@pytest.mark.parametrize(
    ("target", "abc", "oy"), [("spr40", 415_731, 362_912), ("fmsy", 249_148, 217_494)]
)
def test_the_catch_limits_are_those_of_table_d_and_of_the_rule(hake, target, abc, oy):
    found = hake.fit.quantities
    # They follow the 2010 biomass, which is held to 15%.
    assert [found[f"abc.{target}"], found[f"oy.{target}"]] == pytest.approx([abc, oy], rel=0.15)
    procedure = Procedure(estimator=hake.estimator, rule=FortyTen(target=target))
    assert found[f"oy.{target}"] == pytest.approx(procedure.decide(hake.observations).tac)


def test_the_relative_spr_of_each_year_is_that_of_table_g(hake):
    """At the mode: the posterior's median of 2002 is 14% to 16% low, as the seed has it."""
    published = [0.75, 0.61, 0.51, 0.64, 0.74, 0.93, 0.95, 1.1, 0.82]
    assert hake.fit.quantities["spr_at_fmsy"] == pytest.approx(0.53, abs=0.01)
    relative = (1 - hake.fit.yearly["spr"][-10:-1]) / (1 - hake.fit.quantities["spr_at_fmsy"])
    assert relative == pytest.approx(published, rel=0.15)


def test_the_surveys_ages_can_be_switched_on_and_then_inform_its_selectivity(tmp_path):
    file = shutil.copytree(bundled.stocks()["hake"].parent, tmp_path / "hake") / "stock.toml"
    text = file.read_text(encoding="utf-8").replace("# acoustic_late", "acoustic_late")
    text = text.replace("survey_age_50 = 2.0", "survey_age_50 = { lower = 0, upper = 14 }")
    file.write_text(text, encoding="utf-8")
    fit = load_stock(file).fit
    assert fit.converged
    assert not fit.estimate.on_bound
    assert fit.standard_errors["survey_age_50"] < 1
    # The paper finds the survey's ages the noisier.
    assert fit.quantities["age_sd.acoustic_late"] > fit.quantities["age_sd.fishery"]
    stock = fit.stock()
    assert stock.ages["fishery"].selectivity is None
    assert np.array_equal(
        stock.ages["acoustic_late"].selectivity, stock.indices["acoustic_late"].selectivity
    )

import json
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from estimators import CatchAtAge
from experiments import bundled, load_stock
from experiments.cli import app
from harvest_rules import DfoZones
from mse import FitStatus, Procedure, Streams
from mse.loop import run_loop
from tests.operating_models.stocks import replicate_of

# The median B0 and MSY, each with its tolerance: Table 2 of Starr and Haigh (2022), and Table 1 of
# Edwards, Haigh and Starr (2012).
PUBLISHED = {
    "yellowmouth": {"b0": (26_386, 0.15), "msy": (1_039, 0.15)},
    "pop": {"b0": (21_442, 0.20), "msy": (1_048, 0.22)},
}


@pytest.fixture(scope="module", params=PUBLISHED)
def stock(request):
    return load_stock(request.param)


def test_the_replicates_have_the_papers_median_b0_and_msy(stock):
    values = [replicate_of(stock, 1, number).true_values for number in range(300)]
    for name, (published, tolerance) in PUBLISHED[stock.name].items():
        assert np.median([each[name] for each in values]) == pytest.approx(published, rel=tolerance)


def test_yellowmouth_pools_its_runs_equally_and_lives_on_four_year_classes():
    source = load_stock("yellowmouth").source
    draws = [source.stock(number) for number in range(1000)]
    m, counts = np.unique([round(d.natural_mortality[0, 0], 3) for d in draws], return_counts=True)
    assert (m.tolist(), counts.tolist()) == ([0.04, 0.045, 0.05, 0.055, 0.06], [200] * 5)
    recruits = np.median([each.history.recruitment for each in draws], axis=0)
    strongest = sorted(draws[0].history.years[np.argsort(recruits)[-4:]])
    # These are the paper's at the mode. In a posterior, ageing error lets neighbours trade places.
    assert strongest == pytest.approx([1952, 1961, 1982, 2006], abs=1)


def test_it_is_small(stock):
    folder = bundled.stocks()[stock.name].parent
    assert sum(each.stat().st_size for each in folder.iterdir()) < 2_000_000


def test_catch_at_age_assesses_it_in_the_loop_with_the_authors_settings(stock):
    replicate, estimator = replicate_of(stock, 3), stock.inform(CatchAtAge())
    procedure = Procedure(estimator=estimator, rule=DfoZones())
    record = run_loop(replicate.start(), procedure, replicate.years, Streams(3, 0))
    assert (estimator.recruitment_sd, estimator.catch_equation) == (0.9, "pope")
    assert (record.columns()["fit_status"] == FitStatus.CONVERGED).all()


def test_mse_fit_shows_the_stored_posterior_and_says_so(stock):
    shown = CliRunner().invoke(app, ["fit", stock.name, "--json"])
    published, tolerance = PUBLISHED[stock.name]["b0"]
    assert shown.exit_code == 0
    assert json.loads(shown.stdout)["quantities"]["b0"] == pytest.approx(published, rel=tolerance)
    assert "nothing was fitted just now" in shown.stderr


@pytest.mark.parametrize("name", PUBLISHED)
def test_its_estimator_table_gives_the_fit_of_the_authors_files(external, name):
    files, settings = "yellowmouth-2021/run75", {}
    if name == "pop":
        gear = {"ages": {"likelihood": "multinomial", "timing": 0.5}}
        files, settings = "pop-3cd-2012/pop-3CD-20.txt", {"added_sd": 0.2, "reweight": "francis"}
        settings["gears"] = {"fishery": gear, "survey_1": gear}
    authors = load_stock({"imported": str(external / files), "estimator": settings})
    ours, data = load_stock(name), authors.observations
    data = replace(data, indices={**data.indices, **ours.observations.indices})
    found = ours.estimator.fit(data).quantities
    for quantity in ("b0", "depletion", "msy"):
        assert found[quantity] == pytest.approx(authors.fit.quantities[quantity], rel=0.01)


@pytest.mark.parametrize("name", ["pop", "yellowmouth"])
def test_mse_fit_prints_the_record_of_their_fits(name):
    shown = CliRunner().invoke(app, ["fit", name])
    assert shown.exit_code == 0
    assert f"{load_stock(name).stored_summary()['quantities']['b0']:,.0f}" in shown.stdout

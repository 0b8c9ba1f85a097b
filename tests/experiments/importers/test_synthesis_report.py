"""Public reports. What is expected is found in their text here, with no help from the reader."""

import re
from functools import cache

import numpy as np
import pytest

from estimators import KINDS
from experiments import load_stock
from experiments.importers.synthesis.report.stock import read_report
from harvest_rules import ConstantF
from mse import Procedure, Streams
from mse.loop import run_loop
from operating_models.given.fit import GivenFit
from tests.conftest import SHARED
from tests.operating_models.stocks import STEADY, fished, replicate_of

REPORTS = {path.parent.name: path for path in sorted(SHARED.glob("external/**/Report.sso"))}
FOLDED = {"areas-and-seasons", "three-areas", "baltic-cod", "indian-swordfish"}
FOLDED |= {"northern-hake", "skipjack"}
SIMPLE = ("simple_small", "empirical_wtatage", "ssmse_cod")

pytestmark = pytest.mark.usefixtures("external")


def each_of(names):
    """All but the smallest are slow."""
    marks = {name: () if name in SIMPLE else pytest.mark.slow for name in names}
    return pytest.mark.parametrize("name", [pytest.param(n, marks=m) for n, m in marks.items()])


@cache
def fit_of(name):
    [history] = read_report(REPORTS[name])
    return GivenFit(history)


def section(name, heading):
    text = REPORTS[name].read_text("latin-1")
    return re.split(rf"\n ?{heading}\b", text)[1].split("\n\n")[0]


def stated(name, label):
    text = REPORTS[name].read_text("latin-1")
    return float(re.search(rf"^ *{label} +(\S+)", text, re.MULTILINE | re.IGNORECASE)[1])


def yearly(name, column, era="TIME"):
    """[year, column] of TIME_SERIES, summed over areas and seasons."""
    headings, *rows = (line.split() for line in section(name, "TIME_SERIES").split("\n")[1:])
    places = [place for place, each in enumerate(headings) if re.fullmatch(column, each)]
    totals = {}
    for row in rows:
        if row[2] == era:
            values = np.array([0 if row[place] == "_" else float(row[place]) for place in places])
            totals[row[1]] = totals.get(row[1], 0) + values
    return np.array([*totals.values()])


@each_of(REPORTS)
def test_the_past_and_b0_are_the_reports(name):
    fit = fit_of(name)
    replicate = replicate_of(fit, 1)
    assert bool(fit.history.folded) == (name in FOLDED)
    # A few count the recruits of the first year among its spawners.
    spawning = yearly(name, "SpawnBio")[:, 0]
    assert replicate.biomass("spawning")[0] == pytest.approx(spawning[0], rel=0.002)
    assert replicate.biomass("spawning")[1:-1] == pytest.approx(spawning[1:], rel=1e-4)
    assert replicate.start().truth().b0 == pytest.approx(stated(name, "SSB_unfished"), rel=1e-4)


@each_of(REPORTS)
def test_each_fleet_lands_and_kills_what_the_report_says(name):
    history = fit_of(name).history
    rates, numbers = history.schedules, history.numbers[: len(history.years)]
    f = history.f[:, :, None, None] * rates.selectivity
    z = rates.natural_mortality + f.sum(axis=1)
    pope = history.catch_equation == "pope"
    killed = (
        f
        * (numbers * (np.exp(-rates.natural_mortality / 2) if pope else -np.expm1(-z) / z))[:, None]
    )
    landed = killed * (1 if rates.landed is None else rates.landed)
    landings = (landed * rates.catch_weight).sum(axis=(2, 3))
    discards = 0 if rates.landed is None else (killed - landed) * rates.discard_weight
    dead = landings + (discards + 0 * killed).sum(axis=(2, 3))
    assert landings == pytest.approx(yearly(name, r"retain\(B\).*"), rel=1e-3, abs=1e-3)
    assert dead == pytest.approx(yearly(name, r"dead\(B\).*"), rel=1e-3, abs=1e-3)
    if name not in FOLDED:
        counted = landed.sum(axis=(2, 3))
        assert counted == pytest.approx(yearly(name, r"retain\(N\).*"), rel=1e-3, abs=1e-3)


@each_of(sorted(REPORTS.keys() - FOLDED))
def test_of_one_area_and_season_the_targets_and_the_forecast_are_the_reports(name):
    fit = fit_of(name)
    assert not [each for each in fit.doubts if "the stock settles at" not in each]
    reported = fit.history.reported
    assert reported.forecast.spawning_biomass == pytest.approx(
        yearly(name, "SpawnBio", "FORE")[:, 0]
    )
    # Mako's are no equilibria of its own curve: see the test of its yield per recruit.
    if name != "mako":
        assert reported.targets[0].spawning_biomass == stated(name, "SSB_Btgt")


def test_makos_yield_per_recruit_is_the_reports_though_its_equilibria_are_not():
    row = re.search(r"\n6 1 0 (.*)", section("mako", "SPR/YPR_Profile"))[1].split()
    f, _, spr, per_recruit, _, spawning, recruits = map(float, row[:7])
    fit = fit_of("mako")
    curve, benchmark = fit.history.benchmark.stock_recruit, fit.history.benchmark
    assert spawning / recruits > 1.05 * spr * curve.b0 / curve.r0
    assert any("wrong equilibrium" in note for note in fit.notes)
    rates = benchmark.schedules
    fishing = f * benchmark.f_share[0][:, None, None] * rates.selectivity[0]
    z = rates.natural_mortality[0] + fishing.sum(axis=0)
    alive = 0.5 * np.exp(z - z.cumsum(axis=1))
    alive[:, -1] /= -np.expm1(-z[:, -1])
    ours = (fishing * rates.catch_weight[0] * alive * -np.expm1(-z) / z).sum()
    assert ours == pytest.approx(per_recruit, rel=1e-4)
    assert (alive * rates.fecundity[0]).sum() == pytest.approx(spr * curve.b0 / curve.r0, rel=1e-4)


@pytest.mark.parametrize("name", ["ssmse_cod", "aleutian-cod", "varying-growth", "vendace"])
def test_an_msy_that_is_not_the_greatest_yield_is_not_taken_for_one(name):
    assert [each.kind for each in fit_of(name).history.reported.targets] == ["depletion", "spr"]


def test_aleutian_cod_is_at_a_quarter_of_the_b0_of_its_benchmarks():
    truth = replicate_of(load_stock(REPORTS["aleutian-cod"].parent), 1).start().truth()
    assert truth.spawning_biomass / truth.b0 == pytest.approx(0.25, abs=0.005)


@pytest.mark.parametrize("name", ["hake-2018", "hake-2019"])
def test_hake_has_its_own_next_year_and_msy(name):
    truth = replicate_of(load_stock(REPORTS[name].parent), 1).start().truth()
    assert truth.spawning_biomass == pytest.approx(stated(name, f"SSB_{name[-4:]}"), rel=1e-4)
    assert truth.msy == pytest.approx(stated(name, "Dead_Catch_MSY"), rel=1e-4)
    assert truth.bmsy == pytest.approx(stated(name, "SSB_MSY"), rel=1e-3)


@each_of(SIMPLE)
def test_total_biomass_and_dynamic_b0_are_the_reports(name):
    replicate, text = replicate_of(fit_of(name), 1), REPORTS[name].read_text()
    assert replicate.biomass("total")[:-1] == pytest.approx(yearly(name, "Bio_all")[:, 0], rel=1e-4)
    expected = re.search(r"No_fishery_for.*?\d+ FORE +(\S+)", text, re.DOTALL)[1]
    assert replicate.start().truth().dynamic_b0 == pytest.approx(float(expected), rel=1e-4)


@each_of(SIMPLE)
@pytest.mark.parametrize("target", ["MSY", "Btgt"])
def test_fished_at_a_target_it_settles_at_the_reports_yield_and_biomass(name, target):
    world = replicate_of(fit_of(name), 300, recruitment=STEADY).start(ages=False)
    f = world.truth().f_at_spr(stated(name, f"SPR_{target}"))
    last = [world.advance(world.truth().catch_at(f)) for _ in range(300)][-1]
    assert last.catch == pytest.approx(stated(name, f"Dead_Catch_{target}"), rel=1e-4)
    assert last.spawning_biomass == pytest.approx(stated(name, f"SSB_{target}"), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aleutian-cod", "sablefish", "mako", "skipjack", "three-areas"])
def test_unfished_it_settles_at_b0(name):
    _, outcomes = fished(replicate_of(fit_of(name), 300, recruitment=STEADY), 0.0)
    assert outcomes[-1].spawning_biomass == pytest.approx(stated(name, "SSB_unfished"), rel=0.01)


@pytest.mark.parametrize("kind", [k for k in ("tinss", "production", "catch_at_age") if k in KINDS])
def test_estimators_run_on_it_in_the_loop(kind):
    replicate = replicate_of(fit_of("ssmse_cod"), 2)
    procedure = Procedure(estimator=KINDS[kind](), rule=ConstantF(target="fmsy"))
    outcome = run_loop(replicate.start(), procedure, replicate.years, Streams(3, 0))
    assert outcome.first_failure == ""

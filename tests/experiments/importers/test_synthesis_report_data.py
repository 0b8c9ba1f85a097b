"""A report's indices and samples, held to the report's own tables, which are parsed here anew."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from estimators import KINDS
from experiments import Experiment
from experiments.importers.synthesis.report.stock import read_report
from experiments.running.managing import manage
from experiments.running.notices import notices
from harvest_rules import IndexRatio
from mse import Procedure, Streams
from operating_models import Supplied
from operating_models.given.fit import GivenFit
from tests.operating_models.stocks import replicate_of

REPORTS = [
    *(f"ss3/{each}" for each in ("empirical_wtatage", "simple_small", "ssmse_cod")),
    *(
        f"ss3-examples/{each}"
        for each in """areas-and-seasons discards lorenzen-trend petrale-one-sex petrale-weights
        recruitment-block simple three-areas varying-growth version-3.24 version-3.30.13""".split()  # noqa: SIM905
    ),
    *(
        f"ss3-real/{each}"
        for each in """aleutian-cod anglerfish baltic-cod big-skate bothnian-herring hake-2018
        hake-2019 indian-swordfish mako northern-hake sablefish skipjack spiny-dogfish vendace
        vermilion-snapper""".split()  # noqa: SIM905
    ),
]
SIMPLE = "ss3/simple_small"


@cache
def fit_of(path):
    return GivenFit(*read_report(path), guard=False)


def table(path, heading):
    """From the first line that matches to a blank line or a comment."""
    found = re.search(
        rf"^({heading}.*)\n((?:[^#\s].*\n)+)", path.read_text("latin-1"), re.MULTILINE
    )
    names = found[1].lower().replace("year", "yr").replace("gender", "sex").split()
    rows = [words[: len(names)] for line in found[2].splitlines() if len(words := line.split()) > 5]
    frame = pd.DataFrame([dict(zip(names, each, strict=False)) for each in rows])
    numbers = frame.apply(pd.to_numeric, errors="coerce")
    return numbers.astype(object).where(numbers.notna(), frame).infer_objects()


def fitted_rows(path, name, observed):
    rows = table(path, r"Fleet \S*[Nn]ame .*Vuln_bio").query("use > 0")
    rows = rows[rows.iloc[:, 1] == name.partition("_season_")[0]]
    own = pd.DataFrame({"yr": observed.years, "obs": observed.values})
    return own.merge(rows).drop_duplicates("yr", keep="last")


@pytest.fixture(params=REPORTS)
def path(external, request):
    return external / request.param / "Report.sso"


@pytest.mark.slow
def test_each_index_follows_what_the_report_says_that_it_sees(path):
    fit = fit_of(path)
    exact = {name: {"sd": 0} for name in fit.observations.indices}
    ours = replicate_of(fit, 1, history="simulated", indices=exact).start(ages=False).observe()
    for name, real in fit.observations.indices.items():
        rows, values = fitted_rows(path, name, real), ours.indices[name].values
        assert real.cv == pytest.approx(rows.se.to_numpy())
        assert values[-1] == pytest.approx(rows.exp.iloc[-1], rel=1e-4)
        if not any("areas" in each for each in fit.history.folded):
            # Its catchability may have varied in time, and ours is the last.
            seen = (rows.vuln_bio * rows.eff_q.iloc[-1]).to_numpy()
            # The fleets of this one had a new size limit in the last two years of their CPUE.
            last = slice(-2 if name in ("CM_E", "CM_W") else -5, None)
            assert values[last] == pytest.approx(
                seen[last], rel=0.2 if fit.history.folded else 0.01
            )


def steps_into_the_forecast(path):
    """By index: ours and the report's, each over the report's last expected value."""
    fit = fit_of(path)
    forecast, year = fit.history.reported.forecast, fit.observations.advice_year
    luck = Supplied(series=[forecast.recruitment_deviation[0], 0.0], rescale=False)
    exact = {name: {"sd": 0, "start": year} for name in fit.observations.indices}
    world = replicate_of(fit, 1, recruitment=luck, indices=exact).start(ages=False)
    bycatch = False if fit.history.bycatch_f is None else ~np.isnan(fit.history.bycatch_f)
    world.advance(float(np.where(bycatch, 0, forecast.dead_catch[0]).sum()))
    numbers, factors = (
        table(path, "Area Bio_Pattern.*Beg/Mid"),
        table(path, "[Ff]actor .* [Mm]orph"),
    )
    ages = [each for each in numbers if each.isdigit()]

    def seen(last, year):
        when = "seas == @last.seas and yr == @year"
        fish = numbers.query(f"area == {last.get('area', 1)} and {when}")
        start, middle = (fish[fish["beg/mid"] == each][ages].to_numpy(float) for each in "BM")
        elapsed = (last.get("time", year + 0.5) % 1 * numbers.seas.max()) % 1
        gear = factors.query("fleet == @last.fleet and seas == @last.seas")
        selected = gear.query("factor == 'Asel2' and yr == @last.yr")[ages].to_numpy(float)
        weight = gear.query("factor == 'bodywt' and yr == @year")[ages].to_numpy(float)
        alive = start * (middle / np.maximum(start, 1e-300)) ** (2 * elapsed)
        return (alive * selected * (1 if process.in_numbers else np.nan_to_num(weight))).sum()

    for name, real in fit.observations.indices.items():
        last, process = fitted_rows(path, name, real).iloc[-1], fit.history.indices[name].process
        if process.spawning:
            spawning = fit.history.reported.spawning_biomass[real.years[-1] - year]
            theirs = forecast.spawning_biomass[0] / spawning
        elif last.fleet in set(factors.query("factor == 'Asel2'").fleet):
            theirs = seen(last, year) / seen(last, last.yr)
        else:
            continue
        yield name, world.observe().indices[name].values[-1] / last.exp, theirs**process.power


@pytest.mark.slow
def test_each_index_steps_into_the_future_as_the_reports_own_forecast_does(path):
    history = fit_of(path).history
    if history.reported.forecast is None:
        pytest.skip("the report has no forecast")
    if any("areas" in each for each in history.folded):
        pytest.skip("the areas of its forecast change apart, and ours do not")
    for name, ours, theirs in steps_into_the_forecast(path):
        # Asel2 is for mid-season, and takes no heed of what a fleet retains.
        sorts = name in history.fleets and history.schedules.landed is not None
        assert ours == pytest.approx(theirs, rel=0.1 if history.folded or sorts else 0.025), name


@pytest.mark.slow
def test_a_rule_can_follow_any_index_with_no_other_setting(path):
    fit = fit_of(path)
    replicate = replicate_of(fit, 8)
    world = replicate.start(ages=False)
    for _ in range(5):
        world.advance(0.0)
    assert max(each.years[-1] for each in world.observe().indices.values()) >= replicate.years[0]
    for name in fit.observations.indices:
        rule = IndexRatio(series=name, recent=1, earlier=1)
        record = manage(replicate, Procedure(rule=rule), Streams(3, 0))
        assert not record.failures
        assert len(set(record.columns()["tac"])) > 1


@pytest.mark.slow
def test_an_index_that_had_ended_is_taken_up_only_for_the_rule_that_follows_it(external):
    fit = fit_of(external / "ss3-real/big-skate/Report.sso")

    def years(following, **settings):
        world = replicate_of(fit, 6, **settings).start(ages=False, following=following)
        for _ in range(6):
            world.advance(500.0)
        return world.observe().indices["Triennial"].years[-3:].tolist()

    assert years(["Triennial"]) == [2004, 2019, 2022]
    assert years(["WCGBTS"])[-1] == 2004
    assert years(["Triennial"], indices={"Triennial": {"interval": 0}})[-1] == 2004
    experiment = Experiment(
        replicates=1,
        years=5,
        operating_models={"skate": {"stock": fit}},
        procedures={"old": {"rule": {"kind": "index_ratio", "series": "Triennial"}}},
    )
    assert any("ended in 2004. It is taken up again" in e for e in notices(experiment, "skate"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["LEN", "AGE"])
def test_exact_samples_are_the_programs_expected_compositions(external, kind):
    fit = fit_of(external / SIMPLE / "Report.sso")
    field = {"LEN": "lengths", "AGE": "ages"}[kind]
    exact = {name: {"sd": 0} for name in getattr(fit.unpublished, field)}
    ours = getattr(replicate_of(fit, 1, **{field: exact}).start().observe(), field)
    theirs = table(external / SIMPLE / "CompReport.sso", "Yr Month").query("kind == @kind")
    assert list(ours) == ["FISHERY", "SURVEY1"]
    for fleet, samples in enumerate(ours.values(), 1):
        rows = theirs[theirs.fleet == fleet].dropna(subset="exp")
        expected = rows.exp.to_numpy(float).reshape(samples.proportions.shape)
        # The program adds a constant to each cell, and rescales.
        padded = (samples.proportions + 1e-4) / (1 + 1e-4 * expected[0].size)
        assert padded == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
def test_the_mean_of_each_last_length_sample_is_the_reports(path):
    fit = fit_of(path)
    if not (own := fit.unpublished.lengths):
        pytest.skip("the report has no lengths")
    replicate = replicate_of(fit, 1, lengths={name: {"sd": 0} for name in own})
    rows = table(path, r"Fleet \S+ .*(?:Part SuprPer|Mkt Nsamp)")
    for name, samples in replicate.start().observe().lengths.items():
        if "all_exp_mean" in rows:
            gear = rows[rows.fleet_name == (samples.discards_of or name)].query("use == '_'")
            gear = gear[(gear.part == 1) == bool(samples.discards_of)]
            theirs = gear.query("yr == @samples.years[-1]").all_exp_mean.mean()
            middles = (
                samples.bins
                + np.diff(samples.bins, append=2 * samples.bins[-1] - samples.bins[-2]) / 2
            )
            ours = samples.proportions[-1].sum(axis=0) @ middles
            # We sample the whole year's catch, with the gear of the last year.
            rough = fit.history.folded or samples.discards_of
            assert ours == pytest.approx(theirs, rel=0.1 if rough else 0.02), name


def altered(external, tmp_path, *changes):
    text = (external / SIMPLE / "Report.sso").read_text()
    for pattern, change in changes:
        text, count = re.subn(pattern, change, text, flags=re.MULTILINE)
        assert count
    (tmp_path / "Report.sso").write_text(text)
    return read_report(tmp_path / "Report.sso")[0]


def in_rows(change):
    """Of the first survey, whose cells it may alter."""

    def altering(found):
        cells = found[0].split()
        change(cells)
        return " ".join(cells)

    return r"^2 SURVEY1 1 +\d+ 1 2 7 [\d.]+( \S+){8} +\S+ \S+ +_ 1 *$", altering


def test_an_index_keeps_its_power(external, tmp_path):
    def raised(cells):
        cells[10] = str(float(cells[11]) * float(cells[8]) ** 0.6)

    link, parameter = (r"^2 +1( .* SURVEY1) *$", r"2 3\1"), r"\g<0>\n99 Q_power_SURVEY1(2) -0.4"
    history = altered(external, tmp_path, in_rows(raised), link, (r"^\d+ SR_autocorr.*", parameter))
    replicate = replicate_of(
        GivenFit(history), 1, history="simulated", indices={"SURVEY1": {"sd": 0}}
    )
    assert history.indices["SURVEY1"].process.power == pytest.approx(0.6)
    found = replicate.start().observe().indices["SURVEY1"].values
    assert found == pytest.approx(history.indices["SURVEY1"].expected, rel=1e-4)


def test_a_super_period_leaves_the_catchability_as_it_was(external, tmp_path):
    path = external / SIMPLE / "Report.sso"
    rows = fitted_rows(path, "SURVEY1", fit_of(path).observations.indices["SURVEY1"]).iloc[-2:]

    def merged(cells):
        if int(cells[3]) in set(rows.yr):
            cells[10] = str(np.sqrt(rows.exp.prod()))
            cells[-2:] = (
                ["end_SuprPer", "-1"] if int(cells[3]) == rows.yr.max() else ["beg_SuprPer", "1"]
            )

    index = altered(external, tmp_path, in_rows(merged)).indices["SURVEY1"]
    assert index.observed.years[-1] == rows.yr.iloc[0]
    assert index.expected[-1] == pytest.approx(rows.exp.iloc[0], rel=1e-5)


def test_a_normal_error_becomes_that_of_the_log(external, tmp_path):
    def normal(cells):
        cells[13] = str(0.5 * float(cells[10]))

    kind = r"^(2 +1(?: +\S+){6}) 0( .* SURVEY1) *$", r"\1 -1\2"
    history = altered(external, tmp_path, in_rows(normal), kind)
    assert history.indices["SURVEY1"].observed.cv == pytest.approx(np.sqrt(np.log(1.25)))
    assert any("SURVEY1 are lognormal in the future" in each for each in history.notes)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        (in_rows(lambda cells: cells.__setitem__(9, "nan")), "the index SURVEY1: line"),
        (in_rows(lambda cells: cells.__setitem__(9, "0")), "it has no value above zero"),
        (in_rows(lambda cells: cells.__setitem__(8, "1e9")), "where the report has 1e+09"),
        ((r"^KEY: \d", "KEY: x"), "the ages of FISHERY: AGE_AGE_KEY has no whole key"),
        ((r"^Lsel 2 .*", "Lsel 2 2011 1 x 1 2"), "a row of Lsel is missing"),
    ],
)
def test_data_that_cannot_be_read_are_left_out_with_a_note(external, tmp_path, change, note):
    history = altered(external, tmp_path, change)
    assert any(note in each for each in history.notes), history.notes
    assert "SURVEY2" in GivenFit(history).observations.indices


@pytest.mark.slow
def test_a_production_model_takes_the_reports_log_se_as_it_is(external):
    data = fit_of(external / SIMPLE / "Report.sso").observations
    as_cvs = {
        name: replace(each, cv=np.sqrt(np.expm1(each.cv**2)), cv_is_log_sd=False)
        for name, each in data.indices.items()
    }
    fits = [KINDS["production"]().fit(e).estimate.b0 for e in (data, replace(data, indices=as_cvs))]
    assert fits[0] == pytest.approx(fits[1], rel=1e-5)

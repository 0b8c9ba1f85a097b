"""The reader, on reports of a made-up stock whose every figure is known."""

import gzip
from functools import cache

import numpy as np
import pytest

from experiments import load_stock
from experiments.importers.synthesis.report import sections
from experiments.importers.synthesis.report.stock import read_report
from mse import InputError
from operating_models.given.fit import GivenFit
from tests.experiments.importers.small_report import END, FIRST, LAST, R0, TARGET_F, SmallReport

PAST = range(FIRST, LAST + 1)
small = cache(SmallReport)


@cache
def plain_text():
    return small().text()


@pytest.fixture
def read(tmp_path):
    def history_of(text):
        (tmp_path / "Report.sso").write_text(text)
        [history] = read_report(tmp_path / "Report.sso")
        return history

    return history_of


def dead_catch(model):
    seasons = range(model.seasons)
    return np.array(
        [
            [sum(model.tonnes(model.catch[y], y, s, k)[2] for s in seasons) for k in (0, 1)]
            for y in PAST
        ]
    )


def assert_is_the_stock(history, model, future=1e-4):
    fit = GivenFit(history)
    ours = fit.draw(None).history
    assert ours.spawning_biomass == pytest.approx([model.spawning[y] for y in PAST], rel=1e-4)
    directed = np.s_[:, : 2 - model.bycatch]
    assert fit.observations.catch[directed] == pytest.approx(dead_catch(model)[directed], rel=1e-4)
    misses = {each.kind: abs(each.miss) for each in fit.comparisons}
    assert len(misses) == 6
    assert misses["b0"] < 1e-4
    assert max(misses.values()) < future


CASES = [
    {},
    {"pope": True},
    {"discards": True},
    {"discards": True, "pope": True},
    {"bycatch": True},
    {"female": 0.7},
    {"settling_ages": (1,), "spawning_delay": 0.4},
    {"settling_ages": (2,), "spawning_delay": 0.4, "pope": True},
    {"yearly_m": False},
    {"yearly_m": False, "discards": True},
    {"regime": 0.6, "forecast_multiplier": 0.8},
    *({"curve": code} for code in (2, 4, 5, 6, 7, 8, 9, 10)),
]
FOLDED = [
    ({"seasons": 4}, ("4 seasons",)),
    ({"areas": 2, "discards": True}, ("2 areas",)),
    ({"areas": 2, "seasons": 2, "pope": True}, ("2 areas", "2 seasons")),
    ({"seasons": 2, "yearly_m": False}, ("2 seasons",)),
    ({"seasons": 2, "settling_ages": (1,), "spawning_delay": 0.25}, ("2 seasons",)),
    ({"settling_ages": (0, 1)}, ("2 times of settlement",)),
    ({"changes_sex": True, "female": 0.95}, ("the sexes of a hermaphrodite",)),
    ({"changes_sex": True, "yearly_m": False}, ("the sexes of a hermaphrodite",)),
]


@pytest.mark.parametrize("features", CASES, ids=str)
def test_one_area_and_season_is_read_exactly(read, features):
    history = read(small(**features).text())
    assert not history.folded
    assert_is_the_stock(history, small(**features))


@pytest.mark.parametrize(("features", "folded"), FOLDED, ids=str)
def test_folding_keeps_the_past_and_b0_and_comes_near_the_rest(read, features, folded):
    history = read(small(**features).text())
    assert history.folded == folded
    assert_is_the_stock(history, small(**features), future=0.002)


@pytest.mark.parametrize(
    "without",
    [
        ("DISCARD_AT_AGE",),
        ("DISCARD_AT_AGE", "CATCH_AT_AGE"),
        ("MEAN_BODY_WT(Begin)",),
        ("MEAN_BODY_WT(Begin)", "BIOMASS_AT_AGE"),
    ],
    ids=str,
)
def test_another_section_stands_in_for_one_that_is_switched_off(read, without):
    model = small(discards=True)
    history = read(model.text(without))
    assert_is_the_stock(history, model)
    if "BIOMASS_AT_AGE" in without:
        assert any("mean of the fleets'" in note for note in history.notes)
    else:
        assert history.schedules.weight[0, 1] == pytest.approx(model.weight(FIRST, 1), rel=1e-4)


def test_m_is_found_from_the_numbers_if_it_is_not_printed(read):
    m = read(small().text(["Natural_Mortality"])).schedules.natural_mortality
    expected = np.array([[small().m(year, sex) for sex in (0, 1)] for year in PAST])
    assert m[..., :-2] == pytest.approx(expected[..., :-2], abs=1e-4)


def test_the_future_and_the_benchmarks_have_their_own_rates(read):
    history, model = read(plain_text()), small()
    future, benchmark = history.future, history.benchmark
    assert future.schedules.weight[-1, 0] == pytest.approx(model.weight(END, 0), rel=1e-5)
    assert future.f_share[-1] == pytest.approx(np.divide(model.f(END), sum(model.f(END))), rel=1e-5)
    assert benchmark.schedules.natural_mortality[0, 1] == pytest.approx(model.m(0, 1), rel=1e-5)
    assert benchmark.f_share[0] == pytest.approx(np.divide(TARGET_F, sum(TARGET_F)), rel=1e-3)
    assert (history.recruitment_sd, history.recruitment_autocorrelation) == (0.4, 0.3)
    assert history.in_numbers == ("line",)


def test_discards_that_live_are_not_killed_and_the_dead_are_not_landed(read):
    model = small(discards=True)
    schedules, (_, kept, dead) = read(model.text()).schedules, model.gear(FIRST, 0)
    assert schedules.selectivity[0, 0, 1] == pytest.approx(dead, rel=1e-4)
    assert schedules.landed[0, 0, 1] == pytest.approx(kept / dead, rel=1e-4, abs=1e-9)


def test_a_bycatch_fleet_keeps_the_forecasts_f(read):
    history = read(small(bycatch=True).text())
    assert history.bycatch_f == pytest.approx([np.nan, small().f(END)[1]], rel=1e-5, nan_ok=True)


def test_a_regime_and_a_forecast_multiplier_scale_the_curve(read):
    history = read(small(regime=0.6, forecast_multiplier=0.8).text())
    past = [each.r0 / R0 for each in history.past_stock_recruit]
    assert past == pytest.approx([1, 1, 1, 0.6, 0.6, 0.6, 1, 1], rel=1e-4)
    assert history.future.stock_recruit.r0 == pytest.approx(0.8 * R0, rel=1e-4)
    assert history.benchmark.stock_recruit.r0 == pytest.approx(R0, rel=1e-4)


def test_what_a_report_leaves_out_is_said(read):
    bare = read(small().text(["DERIVED_QUANTITIES"]))
    assert (bare.benchmark, bare.reported.b0) == (None, None)
    assert any("no benchmarks" in note for note in bare.notes)
    unprofiled = read(small().text(["SPR/YPR_Profile"]))
    assert not unprofiled.reported.targets
    assert any("no SPR/YPR_Profile" in note for note in unprofiled.notes)


def test_all_that_cannot_be_modelled_is_named_at_once(read):
    text = plain_text().replace("3 # SR_F", "11 # SR_F").replace("SR_regime", "RecrDev_Cycle_1")
    with pytest.raises(InputError, match=r"\(option 11\); a cycle in recruitment \(line 16\)"):
        read(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("V3.30.25.00", "V3.04b", r"Synthesis 3\.04; 3\.24 or later"),
        ("SR_shape_0 0.7", "SR_shape_0 nan", "line 14: Value is 'nan'"),
        ("SR_shape_0 0.7", "SR_shape_0 0.4", r"parameters give \S+ recruits in 200"),
        ("AGE_SELEX report", "#", "no section AGE_SELEX"),
        ("Asel2 2 2001 1 2", "Asel3 2 2001 1 2", "Asel2, lacks a row for 2001"),
        ("1 2003 1 B TIME ", "1 2003 1 B TIME -", r"line \d+: age 0 is -"),
        ("1 2003 1 B TIME ", "1 2003 1 B TIME 1 ", r"line \d+: there are 10 values for 9 ages"),
        (
            "Asel2 1 2003 1 1 1 - 0.1",
            "Asel2 1 2003 1 1 1 - 0.9",
            "in 2004 there are .* would survive",
        ),
        ("Fecund NA 2003 1 1 1 - 0 0 ", "Fecund NA 2003 1 1 1 - 0 2 ", "spawning biomass in 2003"),
        ("1 2003 1 B TIME 0.6 ", "1 2003 1 B TIME 600 ", "natural mortality reaches 600"),
        ("1 1 1 1 1 1 1999", "1 1e9 1 1 1 1 1999", "Bio_Pattern, .* must be 1 to 100"),
        ("\n1 2003 TIME", "\n1 2033 TIME", "a TIME row for every year"),
        ("\n\nDEFINITIONS", "\nY F_AT_AGE report:39\n\n#", "no section DEFINITIONS"),
    ],
)
def test_a_damaged_report_is_refused_with_the_place(tmp_path, old, new, message):
    assert old in plain_text()
    (tmp_path / "Report.sso").write_text(plain_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        load_stock(tmp_path)


@pytest.mark.parametrize("share", [0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999])
def test_a_report_that_was_cut_short_is_refused(read, share):
    with pytest.raises(InputError, match=r"Report\.sso"):
        read(plain_text()[: int(share * len(plain_text()))])


def test_a_section_that_the_contents_promise_must_be_there(read):
    text = small().text(["Natural_Mortality"]).replace("\n", "\nY Natural_Mortality report:43\n", 1)
    with pytest.raises(InputError, match="no section Natural_Mortality"):
        read(text)


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("Report.sso.gz", lambda text: gzip.compress(text.encode())),
        ("report.SSO", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
        ("Report.sso", lambda text: text.replace("\n\n", "\n\n ").encode()),
        ("Report.sso", lambda text: text.replace(" report:", " ").encode()),
    ],
    ids=["gzipped", "windows", "indented as in 3.30.16", "unmarked as before it"],
)
def test_however_it_was_saved_it_reads_alike(tmp_path, name, saved):
    (tmp_path / name).write_bytes(saved(plain_text()))
    assert load_stock(tmp_path).observations.catch == pytest.approx(dead_catch(small()), rel=1e-4)


def test_a_gzipped_file_that_is_cut_short_or_unpacks_past_the_limit_is_refused(
    tmp_path, monkeypatch
):
    packed, path = gzip.compress(plain_text().encode()), tmp_path / "Report.sso.gz"
    path.write_bytes(packed[:-200])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_report(path)
    path.write_bytes(packed)
    monkeypatch.setattr(sections, "MAX_REPORT_BYTES", len(packed) + 1)
    with pytest.raises(InputError, match="unpacked, the file passes the limit"):
        read_report(path)

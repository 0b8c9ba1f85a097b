import re
from dataclasses import replace

import numpy as np
import pytest

from estimators import KINDS
from experiments import load_stock
from harvest_rules import ConstantF
from mse import InputError, Procedure, Streams
from mse.loop import run_loop
from tests.operating_models.stocks import STEADY, replicate_of


@pytest.fixture(scope="module", params=["simple_small", "empirical_wtatage", "ssmse_cod"])
def folder(external, request):
    return external / "ss3" / request.param


@pytest.fixture(scope="module")
def stock(folder):
    return load_stock(folder)


@pytest.fixture(scope="module")
def text(folder):
    return (folder / "Report.sso").read_text()


def reported(text, label):
    return float(re.search(rf"^{label} (\S+)", text, re.MULTILINE)[1])


def test_our_dynamics_give_the_reports_biomass(stock, text):
    replicate = replicate_of(stock, 1)
    years = [*replicate.history.years, replicate.years[0]]
    expected = [reported(text, f"SSB_{year}") for year in years]
    assert replicate.biomass("spawning") == pytest.approx(expected, rel=1e-4)
    assert replicate.start().truth().b0 == pytest.approx(reported(text, "SSB_unfished"), rel=1e-4)
    total = re.findall(r"^1 \d+ TIME 1 (\S+)", text.split("\nTIME_SERIES")[1], re.MULTILINE)
    assert replicate.biomass("total")[:-1] == pytest.approx(
        np.array(total[: len(years) - 1], float), rel=1e-4
    )


@pytest.mark.parametrize("target", ["MSY", "Btgt"])
def test_fished_at_a_target_it_settles_at_the_reports_yield_and_biomass(stock, text, target):
    world = replicate_of(stock, 300, recruitment=STEADY).start(ages=False)
    f = world.truth().f_at_spr(reported(text, f"SPR_{target}"))
    last = [world.advance(world.truth().catch_at(f)) for _ in range(300)][-1]
    assert last.catch == pytest.approx(reported(text, f"Dead_Catch_{target}"), rel=1e-4)
    assert last.spawning_biomass == pytest.approx(reported(text, f"SSB_{target}"), rel=1e-4)


def test_dynamic_b0_is_the_reports(stock, text):
    expected = re.search(r"No_fishery_for.*?\d+ FORE +(\S+)", text, re.DOTALL)[1]
    truth = replicate_of(stock, 1).start().truth()
    assert truth.dynamic_b0 == pytest.approx(float(expected), rel=1e-4)


def test_indices_are_the_real_ones_and_exact_simulated_ones_are_the_reports_fit(stock, text):
    plans = {name: {"sd": 0} for name in stock.observations.indices}
    exact = replicate_of(stock, 1, history="simulated", indices=plans).start().observe()
    seen = replicate_of(stock, 1).start().observe()
    rows = [line.split() for line in text.split("\nINDEX_2")[1].split("\nINDEX_1")[0].split("\n")]
    assert plans
    for name in plans:
        observed, expected = np.array([r[9:11] for r in rows if r[1:2] == [name]], float).T
        assert seen.indices[name].values.tolist() == observed.tolist()
        assert exact.indices[name].values == pytest.approx(expected, rel=1e-4)


def test_exact_simulated_ages_have_the_mean_age_that_the_report_expects(external):
    folder = external / "ss3/simple_small"
    stock = load_stock(folder)
    # The report counts fish of age 0 in its first bin, age 1, where our samples leave them out.
    from_zero = {
        name: replace(each, ages=np.arange(16), proportions=np.zeros((len(each.years), 2, 16)))
        for name, each in stock.unpublished.ages.items()
    }
    stock.unpublished = replace(stock.unpublished, ages=from_zero)
    plans = {name: {"sd": 0} for name in from_zero}
    ages = replicate_of(stock, 1, ages=plans).start().observe().ages
    section = (folder / "Report.sso").read_text().split("\nFIT_AGE_COMPS")[1].split("#")[0]
    expected = [float(line.split()[21]) for line in section.strip().split("\n")[2:]]
    found = [each.proportions.sum(axis=1) @ (each.ages.clip(1) + 0.5) for each in ages.values()]
    # It also adds 1e-4 to each of 30 bins, which draws the mean 0.3% of the way to their middle.
    assert (np.concatenate(found) + 0.003 * 8.5) / 1.003 == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("kind", [k for k in ("tinss", "production", "catch_at_age") if k in KINDS])
def test_estimators_run_on_it_in_the_loop(external, kind):
    replicate = replicate_of(load_stock(external / "ss3/ssmse_cod"), 2)
    procedure = Procedure(estimator=KINDS[kind](), rule=ConstantF(target="fmsy"))
    assert (
        run_loop(replicate.start(), procedure, replicate.years, Streams(3, 0)).first_failure == ""
    )


@pytest.fixture
def edited(external, tmp_path):
    def load(edit, encoding="utf-8", name="Report.sso"):
        text = (external / "ss3/simple_small/Report.sso").read_text()
        (tmp_path / name).write_bytes(edit(text).encode(encoding))
        return load_stock(tmp_path)

    return load


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("N_areas: 1", "N_areas: 3", "3 areas"),
        ("N_seasons: 1", "N_seasons: 4", "4 seasons"),
        ("N_platoons: 1", "N_platoons: 5", "5 platoons"),
        ("N_bio_patterns: 1", "N_bio_patterns: 2", "2 growth patterns"),
        ("frac. of year: 0", "frac. of year: 0.5", "spawning after the start"),
        ("24 SR_BH_steep", "24 SR_Shepherd_c", r"curve other than.*SR_Shepherd_c, line 247"),
        ("26 SR_regime", "26 SR_LN(R0)_BLK1add_2015", "curve that varies in time"),
        ("5 CV_young_Fem_GP_1", "5 Herm_Infl_age", "hermaphroditism"),
        ("22 FracFemale_GP_1 0.5", "22 FracFemale_GP_1 0.6", "not half female"),
        ("3  3 1 1 2 0 0 0 SURVEY2", "3  4 1 1 2 0 0 0 SEALS", "predator fleet, SEALS"),
        ("10026.4 10026.4 10026.4 3979", "10026.4 10026.4 9000 3979", "discards"),
        ("24 SR_BH_steep 0.8", "24 SR_BH_steep nan", "line 247: Value is 'nan'"),
        ("\nAGE_SELEX report:32", "\n", "no section AGE_SELEX"),
        (
            "Asel2 1 2015 1 2 2",
            "Asel3 1 2015 1 2 2",
            "Asel2 of fleet 1, has no row for sex 2 in 2015",
        ),
        ("TIME 1 73954.6 73343.1 24096.1", "TIME 1 73954.6 73343.1 25096.1", "of 2012 is 4.0%"),
    ],
)
def test_what_is_not_modelled_or_is_damaged_is_refused_by_name(edited, old, new, message):
    with pytest.raises(InputError, match=rf"Report\.sso: .*{message}"):
        edited(lambda text: text.replace(old, new))


@pytest.mark.parametrize("share", [0, 0.01, 0.05, 0.15, 0.3, 0.45, 0.55])
def test_a_report_that_was_cut_short_is_refused(edited, share):
    with pytest.raises(InputError, match=r"Report\.sso"):
        edited(lambda text: text[: int(share * len(text))])


def test_windows_line_ends_encodings_and_letter_case_read_alike(external, edited):
    saved = edited(lambda text: text.replace("\n", "\r\n"), "utf-16", "report.SSO")
    original = load_stock(external / "ss3/simple_small/Report.sso")
    assert saved.draw(None).numbers.tolist() == original.draw(None).numbers.tolist()

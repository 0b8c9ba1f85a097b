"""What the reader makes of a report's rarer features, and says of them, on the made-up stock."""

import re
from functools import cache

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from experiments import load_stock
from experiments.importers.synthesis.report.stock import read_report
from mse import InputError
from operating_models.given.fit import GivenFit
from tests.experiments.importers.small_report import (
    AGES,
    BENCHMARK,
    END,
    FIRST,
    LAST,
    R0,
    SmallReport,
)

PAST = range(FIRST, LAST + 1)
small = cache(SmallReport)
plain = cache(lambda: small().text())


@pytest.fixture
def fit(tmp_path):
    def of(text):
        (tmp_path / "Report.sso").write_text(text)
        return GivenFit(*read_report(tmp_path / "Report.sso"))

    return of


def says(fit, words):
    return any(words in each for each in fit.notes)


def section(name, *rows):
    return f"\n{name} report:99\n" + "".join(f"{row}\n" for row in rows)


def after(text, line, *rows):
    """With rows below the first line that has these words."""
    assert line in text
    return re.sub(rf"{line}.*", lambda found: "\n".join([found[0], *rows]), text, count=1)


class WithMsy(SmallReport):
    """Its MSY is the greatest catch of the `counted` fleets, with the second at a fixed F."""

    counted = (0, 1)

    def at(self, f):
        _, spawning, dead = self.steady(BENCHMARK, (f, self.f(END)[1]))
        b0 = self.b0  # The benchmarks have the virgin biology.
        level = brentq(lambda x: self.recruitment(x * spawning, b0) / R0 - x, 1e-6, 2)
        return level * spawning, level * R0, level * dead

    def _benchmarks(self):
        self.fmsy = minimize_scalar(
            lambda f: -self.at(f)[2][list(self.counted)].sum(), bounds=(0, 0.5)
        ).x
        derived, (headings, *rows, end) = super()._benchmarks()
        rows += [(5, 1, 1, f, *self.at(f)) for f in self.fmsy * np.linspace(0.8, 1.2, 9)]
        self.bmsy, _, self.dead = self.at(self.fmsy)
        derived += [("SSB_MSY", self.bmsy, 0), ("Dead_Catch_MSY", self.dead.sum(), 0)]
        return derived, [headings, *rows, end]


@cache
def with_msy(counted):
    model = WithMsy(bycatch=True)
    model.counted = counted
    return model, model.text()


def basis(name):
    return section("Kobe_Plot", f"MSY_basis:_{name}")


@pytest.mark.parametrize("counted", [(0, 1), (0,)], ids=["counted", "not counted"])
def test_msy_counts_bycatch_as_the_report_does(fit, counted):
    model, text = with_msy(counted)
    found = fit(text + basis("find_Fmsy_to_maximize_dead_catch"))
    ours, both = {each.quantity: each.ours for each in found.comparisons}, len(counted) == 2
    assert ours["yield at MSY"] == pytest.approx(model.dead[list(counted)].sum(), rel=1e-4)
    assert ours["spawning biomass at MSY"] == pytest.approx(model.bmsy, rel=1e-3)
    verb = "count" if both else "do not count"
    assert says(found, f"line at {model.f(END)[1]:.3g}. The TAC and MSY {verb} what")
    assert says(found, f"for its {model.dead.sum():,.6g} t") != both
    assert not says(found, "yields more")


def test_a_proxy_for_msy_is_given_and_not_compared(fit):
    model, text = with_msy((0, 1))
    found = fit(text + basis("set_Fmsy=Fbtgt"))
    assert not [each for each in found.comparisons if "MSY" in each.quantity]
    assert says(
        found, f"MSY is {model.dead.sum():,.6g} t at a spawning biomass of {model.bmsy:,.6g}"
    )
    assert says(found, "(set_Fmsy=Fbtgt)")


class Shrimp(SmallReport):
    """The second fleet is an ordinary one, but kills all that it catches and lands none."""

    def gear(self, year, fleet):
        selected, kept, dead = super().gear(year, fleet)
        return selected, kept * (1 - fleet), dead


class HeldShrimp(Shrimp):
    def f(self, year):
        return 0.02 * (year - 2000), super().f(year)[1]


def test_a_fleet_that_lands_nothing_is_bycatch_only_if_the_forecast_holds_its_f(fit):
    held, unknown = fit(HeldShrimp().text()), fit(Shrimp().text())
    for outlook in held.history, held.history.benchmark:
        assert outlook.bycatch_f == pytest.approx([np.nan, small().f(END)[1]], 1e-5, nan_ok=True)
    assert held.history.catch_counts == "dead_catch"
    assert says(held, "targets are not checked: they scale the F of bycatch")
    assert unknown.history.bycatch_f is None
    assert says(unknown, "Nothing is landed by line")


class YoungerForecast(SmallReport):
    def gear(self, year, fleet):
        return (np.ones(len(AGES)),) * 3 if year > LAST else super().gear(year, fleet)

    def m(self, year, sex):
        return super().m(FIRST, sex)

    def weight(self, year, sex):
        return super().weight(FIRST, sex)


def test_a_forecast_of_other_selectivity_alone_is_a_doubt(fit):
    (doubt,) = fit(YoungerForecast().text()).doubts
    assert re.match(r"at FMSY the stock settles at 0\.\d\d BMSY", doubt)


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("130 100 1.3", "trawl has a catch multiplier of 1.3"),
        ("130 100 1", "of trawl by over 5% in 1 of its years, and most in 2003, with 100 for 130"),
        ("102 100 1", None),
    ],
)
def test_a_catch_that_is_not_the_observed_one_is_noted(fit, row, note):
    table = section("CATCH", "Fleet Yr Obs Exp Mult", "1 INIT 50 1 1", f"1 2003 {row}")
    assert [note in each for each in fit(plain() + table).notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("stated", "rate", "note"),
    [
        ("Exploit(bio)", "summed", "catch over biomass, and its FMSY is 0.123"),
        ("Z-M;_for_ages_2_5", (2, 5), "weighted by their numbers, and its FMSY is 0.123"),
        ("Z-M;_for_ages_unweighted_2_5", (2, 5), None),
        ("sum(full_Fs)", "summed", None),
    ],
)
def test_an_f_in_other_terms_is_noted_with_the_reports_fmsy(fit, stated, rate, note):
    rows = f"F_report_basis: _abs_F;_with_F={stated}", "annF_MSY 0.123 0"
    found = fit(after(plain(), "DERIVED_QUANTITIES", *rows))
    assert found.history.fishing_rate == rate
    assert [note in each for each in found.notes] == [True] * bool(note)


def test_a_retrospective_peel_is_refused(fit):
    assert not fit(after(plain(), "DEFINITIONS", f"Retro_year: {LAST}")).notes
    with pytest.raises(InputError, match="no data after 2005, as it is a retrospective peel"):
        fit(after(plain(), "DEFINITIONS", "Retro_year: 2005"))


@pytest.mark.parametrize("nan", ["nan", "-nan(ind)", "1.#QNAN"])
def test_a_forecast_that_failed_is_passed_over(fit, nan):
    def spoilt(found):
        return found[1] + f" {nan}" * len(found[2].split())

    found = fit(re.sub(r"(201[012] FORE 1|201[012] 1 B FORE)(.*)", spoilt, plain()))
    assert (found.history.future, found.history.reported.forecast) == (None, None)
    assert says(found, "a forecast that failed")


def test_a_parameter_that_depends_on_density_is_noted(fit):
    text = after(plain(), "SR_autocorr", "9 NatM_Fem_GP_1_ENV_add 0.2", "10 L_inf_ENV_add 0")
    assert says(fit(text), "depend on density: NatM_Fem_GP_1.")
    series = section("ENVIRONMENTAL_DATA", "Yr rel_SSB null env:_1", "2000 0 0 1")
    assert says(fit(text + series), "an environmental series or on density")


class Capped(SmallReport):
    """In 2003 its catch passes 0.6 of the oldest ages, but no more than that of them die."""

    def f(self, year):
        return (0.7, 0.0) if year == 2003 else super().f(year)

    def year(self, numbers, year, f, *, steady=False):
        by_season, older, *rest = super().year(numbers, year, f, steady=steady)
        if year == 2003:
            harvest = 0.7 * self.gear(year, 0)[2]
            older[..., 1:] *= np.maximum(0.4 / (1 - harvest), 1)[:-1]
        return by_season, older, *rest


@pytest.mark.parametrize("yearly_m", [True, False])
def test_a_harvest_past_the_models_cap_is_refused_by_name(fit, yearly_m):
    class Steady(Capped):
        def m(self, year, sex):
            return super().m(FIRST, sex)

    with pytest.raises(InputError, match=r"in 2003 the catch is 62% of the fish of age 4, .* cap"):
        fit(Steady(pope=True, yearly_m=yearly_m).text())


def test_an_f_that_the_numbers_cannot_have_had_is_refused_by_name(fit):
    text = re.sub(r"(\n1 2003 TIME .*) \S+", r"\1 3", small(yearly_m=False).text())
    with pytest.raises(InputError, match="survive 2003 than the report's own F leaves"):
        fit(text)


def test_a_folder_of_inputs_that_cannot_be_fitted_is_told_of_the_report(tmp_path):
    (tmp_path / "starter.ss").write_text("data.ss\n")
    with pytest.raises(InputError, match=r"has no Report\.sso"):
        load_stock(tmp_path)
    with pytest.raises(InputError) as caught:
        load_stock(tmp_path, to_fit=True)
    assert "Report.sso" not in str(caught.value)


SELECTED = np.linspace(0.2, 1, len(AGES))


def with_survey(seen, power=1.0, *, raised=False, last_used=LAST):
    """A survey in numbers at the start of each year, with Asel and Lsel alone, as in 3.24."""
    text = after(plain(), "2 1 -1 1 2 0 1 line", "3 3 0 1 2 0 0 survey")
    by_age = " ".join(map(str, SELECTED))
    text = after(text, "Factor Fleet", *(f"Asel 3 {FIRST} 1 {x} {x} - {by_age}" for x in (1, 2)))
    text = after(text, "SR_autocorr", f"9 Q_power_survey(3) {power - 1}")
    rows = []
    for year in PAST:
        fish = (small().numbers[year][0] * SELECTED * seen).sum()
        printed, expected = fish**power if raised else fish, 0.01 * fish**power
        use = 1 if year <= last_used else -1
        rows.append(f"3 {year} 1 1 {printed} {expected} {expected} 0.01 0.2 _ {use}")
    headings = "Fleet Yr Seas Month Vuln_bio Obs Exp Calc_Q SE SuprPer Use"
    return text + section("INDEX_2", headings, *rows) + section("INDEX_1", "Fleet Link", "3 3")


def by_length(selected):
    rows = (f"Lsel {fleet} {FIRST} {x} - {selected}" for fleet in (1, 2, 3) for x in (1, 2))
    return section("LEN_SELEX", *rows)


@pytest.mark.parametrize("raised", [False, True])
@pytest.mark.parametrize("power", [0.97, 1.8])
def test_an_index_has_its_power_however_vuln_bio_is_printed(fit, power, raised):
    found = fit(with_survey(1, power, raised=raised) + by_length("1 1"))
    process = found.history.indices["survey"].process
    assert process.power == pytest.approx(power)
    assert process.selectivity == pytest.approx(np.array([SELECTED] * 2))


def test_a_survey_with_no_asel2_is_built_from_a_key_with_no_subseasons(fit):
    long = AGES / AGES[-1]
    rows = [" ".join(map(str, each)) for each in (["Age:", *AGES], [30, *long], [10, *1 - long])]
    keys = (each for x in (1, 2) for each in (f" Seas: 1   Morph: {x}", *rows, "mean"))
    seen = 0.5 * (1 - long) + long
    found = fit(with_survey(seen) + by_length("0.5 1") + section("AGE_LENGTH_KEY", *keys))
    selectivity = found.history.indices["survey"].process.selectivity
    assert selectivity == pytest.approx(np.array([SELECTED * seen] * 2))
    assert says(fit(with_survey(seen) + by_length("0.5 1")), "not give the selectivity of survey")


def test_an_older_report_whose_last_indices_are_not_fitted_may_be_a_peel(fit):
    text = with_survey(1, last_used=2005) + by_length("1 1")
    assert says(fit(text), "No index value after 2005 was fitted")
    assert not says(fit(after(text, "DEFINITIONS", f"Retro_year: {LAST}")), "peel")

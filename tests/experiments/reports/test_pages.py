"""Each kind of report, in a real browser."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from experiments import Stock, load_stock, report
from experiments.reports.pages import study_page

pytestmark = pytest.mark.slow

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
LOOP = {"Trade-offs", "Over time", "Performance", "Failed fits", "Enough replicates?", "Settings"}
FIT = {"Stock status", "Decision tables", "Data against the model", "Priors and posteriors"}


@pytest.fixture(scope="module")
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    return found or pytest.skip("there is no chromium on the PATH")


@pytest.fixture
def browse(chromium, tmp_path):
    """Gives a report's sections and its text, once it has opened cleanly at two widths."""

    def browse(source, **options):
        address = report(source, tmp_path / "report.html", **options).as_uri()
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
            page, complaints, requests, drawn = browser.new_page(offline=True), [], [], []
            for event in ("console", "pageerror", "dialog", "requestfailed"):
                page.on(event, lambda what: complaints.append(what))
            page.on("request", lambda request: requests.append(request.url))
            for width in (1200, 360):
                page.set_viewport_size({"width": width, "height": 800})
                page.goto(address)
                assert page.evaluate("document.documentElement.scrollWidth") <= width
                drawn.append(page.evaluate("[...document.images].map(i => i.naturalWidth)"))
            assert all(wide > narrow > 0 for wide, narrow in zip(*drawn, strict=True))
            assert page.locator("figure img").count() == len(drawn[0]) > 0
            assert not page.locator("script").count()
            assert not complaints
            assert {each for each in requests if not each.startswith("data:")} == {address}
            return set(page.locator("h2").all_inner_texts()), page.inner_text("body")

    return browse


def test_a_closed_loop_with_names_that_stay_text(browse, loop, hostile):
    sections, text = browse(loop.path)
    assert sections == LOOP | {"Objectives"}
    assert text.startswith("Hake <script>alert(1)</script>")
    assert hostile in text
    assert "numpy" in text
    assert "first 2,000" not in text


def test_an_unfinished_run_and_one_too_large_to_draw_whole(browse, unfinished, monkeypatch):
    monkeypatch.setattr(study_page, "MOST_REPLICATES", 6)
    _, text = browse(unfinished)
    assert "The run is unfinished" in text
    assert "rests on the first 6 complete replicates" in text


def test_failed_fits(browse, failing):
    _, text = browse(failing, procedures=["flaky"])
    assert "<b>singular</b>" in text
    assert "When the fit or the rule failed" in text


def test_reference_points_with_more_procedures_than_are_drawn(
    browse, reference_points, monkeypatch
):
    monkeypatch.setattr(study_page, "MOST_PROCEDURES", 2)
    sections, text = browse(reference_points)
    assert sections >= LOOP | {"Risk and yield", "Telling zones apart", "Estimate against truth"}
    assert "show 2 of the 6 procedures" in text


def test_bias(browse, bias):
    sections, text = browse(bias)
    assert sections >= {"Errors and coverage", "By year", "Tables of errors", "Failed fits"}
    assert "How often a 90% interval held the truth" in text


def test_a_bundled_stock_at_its_mode(browse, quickly):
    sections, text = browse("hake", catches=[0, 123_456], **quickly)
    assert sections == FIT | {"Recruitment", "Retrospective", "Settings"}
    assert "123,456 t" in text
    assert "age residuals" in text
    assert "normal approximation" in text


def test_a_saved_posterior(browse, sampled, quickly, tmp_path):
    sampled.save(tmp_path / "fit.zarr", posterior=True)
    sections, text = browse(tmp_path / "fit.zarr", **quickly)
    assert sections >= FIT | {"Chains", "Retrospective"}
    assert f"{sampled.posterior.quantities['b_over_bmsy']:.2f} times" in text


def test_a_composite(browse, sampled, quickly):
    other = load_stock("hake@lrgs").sampled(method="laplace", draws=100)
    sections, text = browse(Stock.pool([sampled, other]), catches=[0], **quickly)
    assert sections >= FIT | {"Chains"}
    assert "of the first pooled fit" in text


def test_a_posterior_that_did_not_converge_has_no_decision_tables(browse, sampled):
    hasty = sampled.sampled(draws=80, warm_up=50, most_effort=1, effective_draws=40)
    sections, text = browse(hasty, posterior=True)
    assert "The posterior did not converge. Do not base advice" in text
    assert "P(B > 0.4 BMSY)" not in text
    assert "Chains" in sections


def test_a_stated_stock_which_has_no_fit(browse, quickly):
    stated = {"kind": "age_structured", "years": [2001, 2020], "b0": 5e4, "depletion": 0.7}
    stated |= {"natural_mortality": 0.2, "steepness": 0.8, "recruitment_sd": 0.3}
    stated |= {"fleets": {"line": {"selectivity": "mature"}}}
    weight = {"l_infinity": 80, "k": 0.2, "t0": 0, "a": 1e-5, "b": 3}
    biology = {"ages": [1, 10], "weight": weight, "maturity": {"age_50": 4, "scale": 1}}
    sections, text = browse(load_stock({"stated": stated, "biology": biology}), **quickly)
    assert sections == {"History", "Decision tables", "Recruitment", "Settings"}
    assert "At the start of 2021, the chance" in text

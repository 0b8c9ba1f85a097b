import html

import pytest

from experiments import Results, load_stock, project
from experiments.design.questions import Questions
from experiments.reports.answers.fit_answer import fit_answer
from experiments.reports.answers.phrases import percent, share
from experiments.reports.answers.study_answer import study_answer
from experiments.stocks.fit_summary import summarise
from mse.metrics.kinds import MeanCatch, Probability
from mse.metrics.moments import Summary
from mse.metrics.objectives import Objective


def told(results):
    answer = study_answer(results)
    return " ".join(answer.sentences), " ".join(answer.cautions)


def asking(results, **questions):
    return Results(results.path, Questions(**questions))


def test_the_answer_names_who_passes_and_the_largest_catch_among_them(loop, hostile):
    sentences, cautions = told(loop)
    assert sentences.startswith(
        f"Of 3 procedures, 2 clearly meet the objective: “{hostile}” and “large”. "
        "Clearly falling short: “small”."
    )
    assert (
        "“large” gives the largest catch. Under it, the catch averages 3,000 t a year" in sentences
    )
    assert "within Monte Carlo error" not in sentences
    assert "only 8 replicates" in cautions


def test_a_larger_catch_that_fails_an_objective_is_not_put_forward(loop):
    sentences, _ = told(asking(loop, objectives={"modest": "mean_catch at most 1500"}))
    assert "Under “small”, the catch averages 1,000 t a year" in sentences
    assert "3,000" not in sentences


def test_a_few_replicates_cannot_show_that_a_risk_is_small(loop):
    sentences, _ = told(asking(loop, objectives={"safe": "P(B > 0.001 B0) at least 0.95"}))
    assert "none clearly meets the objective. Too close to call" in sentences


def test_a_lead_within_monte_carlo_error_is_not_called_a_lead(failing):
    assert "Its lead in catch over “twin” is within Monte Carlo error" in told(failing)[0]


def test_failed_fits_are_counted_in_the_answer(failing):
    # 2012 and 2014, of 2010 to 2015, in 3 replicates of 2 procedures.
    assert "failed 12 times, most often for “flaky” on “hake”: 6 of its 18" in told(failing)[1]


def test_an_unfinished_run_says_so_and_judges_only_what_it_has(unfinished):
    sentences, cautions = told(unfinished)
    assert "13 of 24 replicates are complete" in cautions
    assert "large" not in sentences.replace("largest", "")


def test_an_objective_that_a_store_cannot_judge_is_owned_up_to(study, hake):
    class Mine:
        def measure(self, run):
            return run["catch"].mean(axis=1)

    results = study(
        replicates=2,
        years=2,
        objectives={"mine": {"metric": Mine(), "at_least": 1}},
        operating_models={"hake": {"stock": hake}},
        procedures={"closed": {"rule": {"kind": "constant_catch", "catch": 0}}},
    )
    assert "Left out" not in told(results)[1]
    assert "not counted in any verdict: “mine”" in told(Results(results.path))[1]


def test_procedures_that_are_handed_the_truth_are_called_benchmarks(reference_points, loop):
    assert "no real assessment in “dfo[" in told(reference_points)[1]
    assert "benchmark" not in told(loop)[1]


def test_a_known_bias_is_told_with_its_sign(bias):
    assert "For “high” on “hake”, the median error is +25.0%" in told(bias)[0]


def test_a_share_is_never_rounded_to_certainty():
    assert [percent(each) for each in (0, 1e-5, 0.035, 0.5, 0.996, 0.99999, 1)] == [
        "0%", "under 0.1%", "3.5%", "50%", "99.6%", "over 99.9%", "100%",
    ]  # fmt: skip
    assert share(Summary(0, 0, 100)) == "0% (0% to 3.0%)"


def test_the_replicates_that_would_end_a_close_call():
    # 1.96 standard errors are twice the margin, so four times the replicates are needed.
    catch = Objective(metric=MeanCatch(), at_least=100)
    assert catch.replicates_to_call(Summary(101, 2 / 1.96, 10_000)) == pytest.approx(4e4, rel=1e-3)
    safe = Objective(metric=Probability(event="B > BMSY"), at_least=0.95)
    assert safe.replicates_to_call(Summary(1, 0, 20)) == pytest.approx(60)


def test_a_fit_that_did_not_converge_gives_no_status_to_quote(hake):

    summary = summarise(hake, posterior=False)
    assert "BMSY" in fit_answer(summary).sentences[0]
    answer = fit_answer(summary | {"method": "nuts", "converged": False, "problems": ["R-hat"]})
    assert answer.sentences == [
        "The posterior did not converge. Do not base advice on the numbers on this page."
    ]
    assert "R-hat." in answer.cautions


def test_the_outlook_names_the_largest_catch_that_is_safe(hake, quickly):
    projection = project(hake, catches=[0, 1000, 5e6], conditioning="mode", **quickly)
    assert (
        "critical zone in 2012 is 1,000 t a year"
        in fit_answer(None, projection=projection).sentences[-1]
    )
    assert "P(B &gt; 0.4 BMSY)" in projection._repr_html_()
    assert repr(projection) == "<Projection from 2010 to 2012 under 0, 1000, 5000000>"


def test_tables_on_other_reference_points_than_the_fits_are_flagged_and_not_quoted(
    sampled, quickly
):
    # This fit reports 0.4 B0 as BMSY, and the exact optimum that a projection takes is far lower.
    draws = sampled.posterior.draws["b_over_bmsy"]
    projection = project(sampled, catches=[0], **quickly | {"replicates": 100})
    answer = fit_answer(summarise(sampled, posterior=True), draws=draws, projection=projection)
    assert any("decision tables start from" in each for each in answer.cautions)
    assert answer.sentences[-1].endswith(f"above 0.8 BMSY, is {(draws > 0.8).mean():.0%}.")


def test_results_in_a_notebook_give_the_answer_with_names_as_text(loop, hostile):
    shown = loop._repr_html_()
    assert "2 clearly meet the objective" in shown
    assert "<img" not in shown
    assert hostile in html.unescape(shown)
    assert repr(loop).endswith("3 procedures on 1 operating model, 8 replicates of 6 years>")


def test_a_stock_in_a_notebook_shows_its_data_and_starts_no_fit(sampled):
    stock = load_stock("hake")
    assert "acoustic_early (index)" in stock._repr_html_()
    assert "fit" not in vars(stock)
    assert repr(stock) == "<Stock hake: 1966 to 2009, with Tinss>"
    assert "b_over_bmsy" in stock.fit._repr_html_()
    assert "unfished biomass" in stock._repr_html_()
    assert "Posterior of 400 draws: converged" in sampled.posterior._repr_html_()

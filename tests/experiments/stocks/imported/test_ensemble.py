import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

from experiments import Experiment, advise, load_stock
from experiments.running.differences import differences
from experiments.running.provenance import describe
from experiments.stocks.imported.stock import stock_of_histories
from mse import Streams
from mse.contracts.fitted_stock import AgeProcess
from mse.contracts.observations import AgeSamples
from mse.errors import InputError
from operating_models import OperatingModel, Replicate

STATED = """
biology = { ages = [1, 8], weight = [1, 2, 3, 4, 5, 6, 7, 8], maturity = { age_50 = 3, scale = 1 } }
[stated]
kind = "age_structured"
years = [2001, 2020]
natural_mortality = 0.3
steepness = 0.8
r0 = 77
depletion = 0.5
recruitment_sd = 0
fleets.trawl.selectivity = "mature"
"""


def r0_of(stock, replicates, seed=1):
    members = (stock.member(Streams(seed, each)) for each in range(replicates))
    return [round(each.draw(np.random.default_rng(0)).stock_recruit.r0) for each in members]


def experiment(stock, series=None, **settings):
    return {
        "replicates": 12,
        "years": 2,
        "operating_models": {"grid": {"stock": stock, **settings}},
        "procedures": {"p": {"rule": {"kind": "index_slope", "series": series}}},
    }


def refusal(stock):
    with pytest.raises(InputError) as error:
        load_stock(stock)
    return str(error.value)


def test_replicates_follow_the_weights_of_files_and_of_the_draws_within_them(program):
    draws = [
        {"r0": 2, "draw_weight": 30},
        {"r0": 3, "draw_weight": 10},
        {"r0": 4, "draw_weight": 0},
    ]
    files = [program.write("a.fit", r0=1), program.write("b.fit", *draws), "unread.fit"]
    found = r0_of(load_stock({"ensemble": files, "weights": [1, 4, 0]}), 2000)
    assert set(found) == {1, 2, 3}
    assert chisquare(np.bincount(found)[1:], [400, 1200, 400]).pvalue > 0.001


def test_each_match_of_a_pattern_has_its_weight_in_natural_order(program):
    for number in 10, 2, 1:
        program.write(f"grid/run{number}.fit", r0=number)
    Path("grid/stock.toml").write_text('ensemble = ["run*.fit", "../a[1].fit"]\nweights = [2, 1]')
    program.write("a[1].fit")
    members = load_stock("grid/stock.toml").ensemble.members
    assert [(each.name, each.weight) for each in members] == [
        ("run1.fit", 2), ("run2.fit", 2), ("run10.fit", 2), ("../a[1].fit", 1),
    ]  # fmt: skip


def test_a_replicate_is_just_what_its_member_alone_would_give(program):
    files = {1000: program.write("a.fit"), 50: program.write("b.fit", r0=50, f=0.3)}
    stock = load_stock({"ensemble": list(files.values())})

    def seen(stock, number):
        world = Replicate(OperatingModel(stock=stock), Streams(1, number), 2).start()
        world.advance(10.0)
        return describe([world.observe(), world.truth().spawning_biomass, world.truth().b0])

    chosen = r0_of(stock, 8)
    assert set(chosen) == {50, 1000}
    for number, r0 in enumerate(chosen):
        assert seen(stock, number) == seen(load_stock(files[r0]), number)
    assert np.isnan(stock.observations.catch).all()


def test_every_bad_member_is_told_at_once(program):
    for name, settings in {
        "a": {}, "b": {"r0": 5}, "years": {"last": 2019}, "ages": {"oldest": 9},
        "fleets": {"fleet": "line"}, "missed": {"miss": 0.05},
    }.items():  # fmt: skip
        program.write(f"{name}.fit", **settings)
    Path("empty.fit").touch(), Path("plots").mkdir()
    Path("self.toml").write_text('ensemble = ["*.fit", "./a.fit", "none*", "plots", "self.toml"]')
    said = refusal("self.toml")
    for part in (
        "years.fit: its years are 2001 to 2019, but those of a.fit are 2001 to 2020",
        "ages.fit: its ages are 1 to 9, but those of a.fit are 1 to 8",
        "fleets.fit: its fleets are line, but those of a.fit are trawl",
        "empty.fit: it is empty",
        "./a.fit: *.fit names it already",
        "none*: nothing in",
        "plots: this folder holds no stock",
        "self.toml: it is an ensemble itself",
        "missed.fit: ",
        "guard = false",
    ):
        assert part in said
    assert "b.fit" not in said


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ('["*.fit"]\nweights = [1, 2]', "A pattern is one entry"),
        ('["a.fit"]\nweights = [0]', "at least one above zero"),
        ('["a.fit"]\nweights = [-1]', "weights.0 = -1"),
        ('["a.fit"]\nweigths = [1]', "Did you mean 'weights'"),
        ("[]", "at least 1"),
        ('["a.fit", "lumped.toml"]', "no ages"),
    ],
)
def test_a_bad_table_is_refused(program, table, said):
    program.write("a.fit"), program.write("b.fit", r0=5)
    Path("lumped.toml").write_text(
        '[stated]\nkind = "production"\nyears = [2001, 2020]\nr = 0.3\nK = 100\ndepletion = 0.5'
        "\nprocess_sd = 0"
    )
    Path("stock.toml").write_text(f"ensemble = {table}")
    assert said in refusal("stock.toml")


def test_the_guards_refusal_says_how_to_accept_the_fit_whose_miss_is_then_a_doubt(program):
    said = refusal(program.write("a.fit", miss=0.05))
    assert 'stock = { ensemble = ["a.fit"], guard = false }' in said
    assert load_stock({"ensemble": ["a.fit"], "guard": False}).doubts
    assert refusal("a.fit") == said
    assert not load_stock({"ensemble": [program.write("b.fit")], "guard": False}).doubts


def test_a_stated_stock_can_be_a_member(program):
    Path("stated.toml").write_text(STATED)
    stock = load_stock({"ensemble": [program.write("a.fit"), "stated.toml"]})
    assert set(r0_of(stock, 12)) == {77, 1000}


def test_a_rule_must_suit_every_member(program):
    program.write("a.fit", series={"north": 2020}), program.write("b.fit", series={"south": 2020})
    stock = load_stock({"ensemble": ["*.fit"]})
    Experiment(**experiment(stock))
    with pytest.raises(ValueError, match=r"in the member b\.fit.*north"):
        Experiment(**experiment(stock, "north"))
    with pytest.raises(ValueError, match=r"in the member b\.fit.*no earlier than 2021"):
        Experiment(**experiment(stock, "north", indices={"south": {"start": 2010, "sd": 0.1}}))


def test_there_is_no_advice_from_members_whose_data_differ(program):
    program.write("a.fit"), program.write("b.fit", series={"survey": 2019})
    with pytest.raises(InputError, match="have different data"):
        advise(Experiment(**experiment({"ensemble": ["*.fit"]})))


def test_it_is_known_by_its_members_and_weights_and_not_by_its_place(program):
    def described(*entries, **more):
        return describe(Experiment(**experiment({"ensemble": list(entries), **more})))

    program.write("here/a.fit"), program.write("here/b.fit", r0=5)
    shutil.copytree("here", "there")
    first = described("here/*")
    assert not differences(first, described("there/a.fit", "there/b.fit", weights=[3, 3]))
    assert differences(first, described("there/a.fit", "there/b.fit", weights=[3, 4]))
    program.write("there/b.fit", r0=6)
    assert differences(first, described("there/*"))


@pytest.mark.slow
def test_results_say_which_member_each_replicate_was(program, study):
    sizes = {program.write(f"{r0}.fit", r0=r0): r0 for r0 in (100, 200, 300)}
    results = study(seed=7, **experiment({"ensemble": list(sizes), "weights": [1, 2, 3]}))
    named = results.members()["member"].map(sizes)
    assert named.nunique() > 1
    assert np.allclose(results.dataset.recruitment[0, 0, :, 0], named)
    results.export("all.csv")
    rows = pd.read_csv("all.csv").query("year == 2001")
    assert np.allclose(rows["recruitment"], rows["member"].map(sizes))


def test_an_index_rule_gives_advice_though_the_ages_are_simulated(program):
    years = np.array([2019, 2020])
    samples = AgeSamples(
        years=years,
        ages=np.arange(1, 9),
        proportions=np.full((2, 1, 8), np.nan),
        sample_sizes=np.full(2, 50.0),
    )
    given = replace(program.history(), age_samples={"trawl": (samples, AgeProcess(sample_size=50))})
    settings = experiment(stock := stock_of_histories("fit", [given], "made up"))
    index = stock.observations.indices["survey"].values
    slope = np.polyfit(range(5), np.log(index[-5:]), 1)[0]
    expected = stock.observations.catch[-1, 0] * (1 + slope)
    assert advise(Experiment(**settings))["tac"].item() == pytest.approx(expected)
    fitted = {"p": {"estimator": "catch_at_age", "rule": "dfo_zones"}}
    with pytest.raises(InputError, match="lacks real data of trawl"):
        advise(Experiment(**settings | {"procedures": fitted}))

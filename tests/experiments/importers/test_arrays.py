import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from experiments import load_stock
from experiments.importers.arrays.reading import histories_in, read_arrays
from experiments.reports.imported import imported_lines
from mse import InputError, Streams
from operating_models import OperatingModel, Replicate
from operating_models.dynamics.outlook import survival_noise
from tests.experiments.importers import datasets as data
from tests.experiments.importers.datasets import (
    CAUGHT,
    NUMBERS,
    SPAWNING,
    WEIGHT,
    F,
    replicate_of,
    small,
)

BY_YEAR = ("year", "age")


def read(dataset):
    (history,) = histories_in(dataset)
    return history


def with_value(values, at, value):
    values = np.array(values, dtype=float)
    values[at] = value
    return values


def assert_is_the_small_stock(source):
    history = replicate_of(source).history
    assert history.years.tolist() == list(range(2001, 2007))
    assert history.spawning_biomass == pytest.approx(SPAWNING)
    assert history.catch == pytest.approx(CAUGHT @ WEIGHT)
    assert history.fishing_mortality == pytest.approx(F.max(1))


@pytest.mark.parametrize(
    "form",
    [
        lambda d: d,
        lambda d: d.transpose("age", "year"),
        lambda d: d.isel(year=slice(None, None, -1), age=[2, 0, 3, 1]),
        lambda d: d.assign_coords(age=["1", "2", "3", "4+"], year=d.year.astype(str)),
        lambda d: d.assign_coords(year=pd.date_range("2001", periods=6, freq="YS")),
        lambda d: d.rename(year="Year", numbers="NUMBERS"),
        lambda d: d.expand_dims(unit=["unique"], season=["all"], draw=1, sex=1),
        lambda d: d.drop_vars("natural_mortality").assign_attrs(natural_mortality=0.2),
        lambda d: d.assign(
            numbers=(d.numbers * 1000).assign_attrs(units="1"),
            weight=(d.weight * 1000).assign_attrs(units="g"),
            fishing_mortality=d.fishing_mortality.assign_attrs(units="NA"),
        ),
        lambda d: d.assign(fecundity=d.weight * d.maturity).drop_vars("maturity"),
        lambda d: d.drop_vars("fishing_mortality").assign(
            fleet_f=("year", F[:, 2] / 5), selectivity=("age", [1, 3.5, 5, 4.5])
        ),
        lambda d: d.assign(catch=("year", CAUGHT @ WEIGHT), spawning_biomass=("year", SPAWNING)),
    ],
)
def test_the_same_stock_may_come_in_many_forms(form):
    assert_is_the_small_stock(form(small()))


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
def test_a_file_has_its_names_and_is_refused_if_cut_short(tmp_path, kind):
    dataset = small(stock_recruit="constant", r0=900).expand_dims(fleet=["trål"])
    dataset = dataset.assign({name: dataset[name].squeeze(drop=True) for name in dataset})
    dataset.to_netcdf(path := tmp_path / "stock.NC", format=kind)
    assert_is_the_small_stock(path)
    assert load_stock(path).observations.fleets == ("trål",)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match=r"stock\.NC: it cannot be read"):
        load_stock(path)


def test_two_sexes_and_two_fleets_are_found_by_their_labels():
    dataset = small()
    dataset["numbers"] = dataset.numbers * xr.DataArray([0.6, 0.4], {"sex": ["M", "F"]})
    dataset["fishing_mortality"] = dataset.fishing_mortality * xr.DataArray(
        [0.25, 0.75], {"fleet": ["line", "net"]}
    )
    stock = load_stock(dataset.assign(catch=("year", CAUGHT @ WEIGHT)))
    drawn = stock.draw(np.random.default_rng(0))
    assert drawn.history.spawning_biomass == pytest.approx(0.4 * SPAWNING)
    assert drawn.female_fraction == pytest.approx(0.4)
    assert stock.observations.catch == pytest.approx(np.outer(CAUGHT @ WEIGHT, [0.25, 0.75]))


def test_a_last_year_with_numbers_alone_starts_the_future():
    dataset = small(fishing_mortality=(BY_YEAR, with_value(F, -1, np.nan)), survival_sd=0.1)
    dataset["numbers"][-1] *= [np.nan, 1.2, 1.2, 1.2]
    replicate = replicate_of(dataset)
    assert replicate.history.years[-1] == 2005
    assert replicate.start().truth().spawning_biomass == pytest.approx(1.2 * SPAWNING[-1])


def test_a_fishery_that_was_closed_in_its_last_year_opens_as_it_was():
    f = with_value(F, [0, -1], 0)
    dataset = small(fishing_mortality=(BY_YEAR, f), numbers=(BY_YEAR, data.numbers_under(f)))
    assert read(dataset).schedules.selectivity[[0, -1], 0, 0] == pytest.approx(
        np.tile([0.2, 0.7, 1, 0.9], (2, 1))
    )
    assert replicate_of(dataset).start().advance(100.0).catch == pytest.approx(100)


def test_discards_need_a_weight_only_where_there_are_some():
    landed, weight = [0, 0.5, 1, 1], [0.1, 0.4, np.nan, np.nan]
    dataset = small(landed=("age", landed), discard_weight=("age", weight), catch_counts="landings")
    dataset["catch"] = "year", CAUGHT @ [0.1, 0.5, 1.2, 2]
    assert replicate_of(dataset).history.catch == pytest.approx(CAUGHT @ (WEIGHT * landed))


def test_m_and_f_may_have_their_own_shares_before_spawning():
    of_f = np.array([0.1, 0.2, 0.3, 0.4])
    dataset = small(m_before_spawning=0.5, f_before_spawning=("age", of_f))
    expected = (NUMBERS * np.exp(-0.5 * data.M - of_f * F)) @ (WEIGHT * data.MATURITY)
    assert replicate_of(dataset).history.spawning_biomass == pytest.approx(expected)


LATE = {"m_before_spawning": 0.7, "f_before_spawning": 0.1, "stock_recruit": "constant", "r0": 1e3}


def unfished(m, share, weight=WEIGHT):
    alive = 1000 * np.exp(-m * np.arange(4)) / [1, 1, 1, 1 - np.exp(-m)]
    return alive @ (weight * data.MATURITY) * np.exp(-share * m)


@pytest.mark.parametrize(
    ("settings", "m", "b0_m"),
    [
        ({}, 0.2, 0.2),
        ({"changes": {"natural_mortality": {"factor": 2}}}, 0.4, 0.2),
        ({"weight_years": (2001, 2002)}, 0.2, 0.2),
        ({"resampled_years": {"natural_mortality": (2001, 2001)}}, 0.5, 0.5),
        ({"reference_years": (2001, 2002)}, 0.2, 0.5),
    ],
)
def test_the_share_of_m_before_spawning_is_of_whatever_m_there_is(settings, m, b0_m):
    past = with_value(np.full(6, 0.2), [0, 1], 0.5)
    numbers = data.numbers_under(F + past[:, None] - data.M)
    shares = {"f_before_spawning": ("year", np.linspace(0.9, 0.1, 6))}
    dataset = small(**LATE | shares, natural_mortality=("year", past), numbers=(BY_YEAR, numbers))
    model = OperatingModel(stock=load_stock(dataset), **settings)
    world = Replicate(model, Streams(1, 0), 3).start()
    assert world.truth().b0 == pytest.approx(unfished(b0_m, 0.7))
    left = numbers[-1] * np.exp(-0.2 - F[-1])
    older = left[:3] + np.array([0, 0, left[3]])
    spawning = older @ (WEIGHT * data.MATURITY)[1:] * np.exp(-0.7 * m)
    assert world.advance(0.0).spawning_biomass == pytest.approx(spawning)


def test_shares_of_f_by_fleet_and_age_are_in_the_history_and_not_in_b0(tmp_path):
    shares = np.array([[0.1, 0.2, 0.3, 0.4], [0.9] * 4])
    dataset = small(**LATE | {"f_before_spawning": (("fleet", "age"), shares)})
    dataset["fishing_mortality"] = dataset.fishing_mortality * xr.DataArray(
        [0.25, 0.75], dims="fleet"
    )
    alive = NUMBERS * np.exp(-0.7 * data.M - F * ([0.25, 0.75] @ shares))
    load_stock(dataset).export(tmp_path / "again.nc")
    for source in dataset, tmp_path / "again.nc":
        replicate = replicate_of(source)
        assert replicate.history.spawning_biomass == pytest.approx(alive @ (WEIGHT * data.MATURITY))
        assert replicate.start().truth().b0 == pytest.approx(unfished(0.2, 0.7))
    assert "from 0.2 to 0.9" in load_stock(dataset).notes[0]


def test_check_says_both_shares_and_the_range_of_the_reference_points():
    def said(**changes):
        return " ".join(" ".join(imported_lines(load_stock(small(**LATE | changes)))).split())

    b0 = unfished(0.2, 0.7)
    last = NUMBERS[-1] * np.exp(-0.7 * data.M - 0.1 * F[-1]) @ (WEIGHT * data.MATURITY)
    assert "after 70% of the year's M and 10% of its F" in said()
    assert f"B0 {b0:,.0f} BMSY" in said()
    assert f"B/B0 in 2006 {last / b0:.4f}" in said()
    many = said(r0=("draw", np.linspace(1000, 2000, 30)))
    assert f"25 of the 30 members: B0 {b0:,.0f} to {2 * b0:,.0f}" in many


def in_ones(biomass=None, **changes):
    checks = {"spawning_biomass": ("year", 1000 * SPAWNING, {"units": "kg"})} if biomass else {}
    return small(numbers=(BY_YEAR, 1000 * NUMBERS, {"units": "1"}), **checks, **changes)


@pytest.mark.parametrize(
    ("name", "ours", "in_ones_and_kg"),
    [
        ("beverton_holt", {"r0": 1100, "steepness": 0.8}, {"r0": 1.1e6}),
        ("constant", {"r0": 1100}, {"r0": ((), 1.1, {"units": "millions"})}),
        ("constant", {"r0": 1100, "spawners_per_recruit": 7}, {"r0": 1.1e6}),
        ("hockey_stick", {"r0": 960, "breakpoint": 1200}, {"r0": 9.6e5, "breakpoint": 1.2e6}),
        ("hockey_stick", {"alpha": 0.8, "beta": 1200}, {"beta": 1.2e6}),
        ("beverton_holt", {"alpha": 1300, "beta": 700}, {"alpha": 1.3e6, "beta": 7e5}),
        ("ricker", {"alpha": 0.9, "beta": 3e-4}, {"beta": 3e-7}),
    ],
)
def test_a_curve_is_in_the_units_of_the_numbers_and_the_spawning_biomass(
    name, ours, in_ones_and_kg
):
    expected = read(small(stock_recruit=name, **ours)).stock_recruit
    curve = read(in_ones("kg", stock_recruit=name, **ours | in_ones_and_kg)).stock_recruit
    assert (curve.r0, curve.b0, curve.recruitment(500.0)) == pytest.approx(
        (expected.r0, expected.b0, expected.recruitment(500.0))
    )


def test_every_eras_r0_may_be_an_attribute_beside_numbers_in_ones():
    history = read(in_ones(stock_recruit="constant").assign_attrs(r0=1e6, future_r0=8e5))
    assert (history.stock_recruit.r0, history.future.stock_recruit.r0) == pytest.approx((1e3, 800))


@pytest.mark.parametrize(("gives", "log_mean"), [("mean", -0.125), ("median", 0)])
def test_noise_in_survival_has_the_average_that_is_stated(tmp_path, gives, log_mean):
    load_stock(small(survival_sd=0.5, survival_gives=gives)).export(tmp_path / "again.nc")
    stock = load_stock(tmp_path / "again.nc").draw(np.random.default_rng(0))
    logs = np.log(survival_noise(stock, range(1000), Streams(1, 0)))
    assert logs.mean() == pytest.approx(log_mean, abs=4 * 0.5 / np.sqrt(logs.size))


def test_the_history_starts_when_all_its_arrays_do():
    survey = xr.Dataset({"index_values": ("year", np.arange(1.0, 9))}, {"year": range(1999, 2007)})
    dataset = small().merge(survey, join="outer")
    assert_is_the_small_stock(dataset)
    assert read(dataset).indices["index"].observed.values.tolist() == [3, 4, 5, 6, 7, 8]
    assert "index_values before 2001" in " ".join(read(dataset).notes)
    dataset["fishing_mortality"][2] = np.nan
    assert "starts in 2002, the first year of fishing_mortality" in read(dataset).notes[0]
    dataset["numbers"][4, 1] = np.nan
    with pytest.raises(InputError, match="missing at year 2003, age 2"):
        read(dataset)


def test_groups_are_named_and_not_read(tmp_path):
    small().to_netcdf(path := tmp_path / "stocks.nc", group="cod")
    with pytest.raises(InputError, match="groups are not read: cod"):
        load_stock(path)
    small().to_netcdf(path, mode="a")
    assert "groups are not read: cod" in load_stock(path).notes[0]


def test_with_no_curve_recruits_are_level_down_to_the_lowest_stock_or_a_fifth_of_b0():
    history = read(small())
    curve = history.stock_recruit
    knee = min(SPAWNING.min(), 0.2 * curve.b0)
    found = [curve.recruitment(each * knee) for each in (0.5, 1, 9)]
    assert found == pytest.approx(data.RECRUITS.mean() * np.array([0.5, 1, 1]))
    assert replicate_of(small()).start().truth().b0 == pytest.approx(curve.b0)
    assert "No stock-recruit curve is given" in history.notes[-1]


@pytest.mark.parametrize(
    ("name", "parameters", "formula"),
    [
        ("beverton_holt", {"alpha": 1300, "beta": 700}, lambda s: 1300 * s / (700 + s)),
        ("ricker", {"alpha": 0.9, "beta": 3e-4}, lambda s: 0.9 * s * np.exp(-3e-4 * s)),
        ("hockey_stick", {"alpha": 0.8, "beta": 1200}, lambda s: 0.8 * min(s, 1200)),
        ("hockey_stick", {"r0": 960, "breakpoint": 1200}, lambda s: 0.8 * min(s, 1200)),
        (
            "shepherd",
            {"alpha": 1.1, "beta": 1500, "shape": 1.4},
            lambda s: 1.1 * s / (1 + (s / 1500) ** 1.4),
        ),
    ],
)
@pytest.mark.parametrize(("gives", "rise"), [("mean", 1), ("median", np.exp(0.18))])
def test_a_curve_is_its_equation(name, parameters, formula, gives, rise):
    dataset = small(stock_recruit=name, **parameters, curve_gives=gives, recruitment_sd=0.6)
    curve = read(dataset).stock_recruit
    for spawning in (300.0, 2000.0, 9000.0):
        assert curve.recruitment(spawning) == pytest.approx(rise * formula(spawning))


def test_draws_have_their_own_curves_and_are_taken_by_their_weights():
    dataset = small(
        stock_recruit=("draw", ["ricker", "constant", "constant"]),
        r0=("draw", [700, 900, 1100]),
        steepness=("draw", [0.9, np.nan, np.nan]),
        draw_weight=("draw", [1, 3, 0]),
    )
    stock, generator = load_stock(dataset), np.random.default_rng(0)
    levels = np.array([stock.draw(generator).stock_recruit.r0 for _ in range(1000)])
    assert set(levels) == {700, 900}
    assert (levels == 900).mean() == pytest.approx(0.75, abs=4 * np.sqrt(0.75 * 0.25 / 1000))


def test_a_regime_is_in_the_past_and_not_in_its_deviations():
    dataset = small(stock_recruit="constant", r0=500, past_r0=("year", data.RECRUITS))
    replicate = replicate_of(dataset)
    assert replicate.history.recruitment_deviation == pytest.approx(np.zeros(6), abs=1e-12)
    assert replicate.true_values["r0"] == 500


def test_the_future_and_the_benchmark_alter_only_what_they_state():
    dataset = small(
        future_weight=(("future_year", "age"), [WEIGHT * 2, WEIGHT * 3]),
        benchmark_maturity=("age", [0, 0, 1, 1]),
    ).assign_coords(future_year=[2007, 2008])
    history = read(dataset)
    future, benchmark = history.future.schedules, history.benchmark.schedules
    assert future.fecundity[:, 0] == pytest.approx(np.outer([2, 3], WEIGHT * data.MATURITY))
    assert future.catch_weight[-1, 0, 0] == pytest.approx(3 * WEIGHT)
    assert benchmark.fecundity[0, 0] == pytest.approx(3 * WEIGHT * [0, 0, 1, 1])


def test_indices_in_all_and_by_age_find_their_catchability():
    half_way = NUMBERS * np.exp(-(F + data.M) / 2)
    by_age = with_value(0.02 * half_way * [1, 1, np.nan, np.nan], (0, 0), 0)
    dataset = small(
        index_values=("year", with_value(0.003 * half_way @ WEIGHT, 2, np.nan)),
        index_at_age=(BY_YEAR, by_age),
        index_timing=0.5,
        index_name="ibts",
    )
    stock = load_stock(dataset)
    found = {k: v.catchability for k, v in stock.draw(np.random.default_rng(0)).indices.items()}
    assert found == pytest.approx({"ibts": 0.003, "ibts_age_1": 0.02, "ibts_age_2": 0.02})
    assert [len(each.years) for each in stock.observations.indices.values()] == [5, 5, 6]
    assert any("zeros" in note for note in stock.notes)


def test_counts_at_age_are_the_samples_of_a_lone_fleet():
    counts = with_value(CAUGHT, slice(3), np.nan)
    stock = load_stock(
        small(age_proportions=(BY_YEAR, counts), sampling_size=80, sample_last_age=3)
    )
    samples, last = stock.observations.ages["fishery"], CAUGHT[-1] / CAUGHT[-1].sum()
    assert samples.years.tolist() == [2004, 2005, 2006]
    assert samples.proportions[-1, 0] == pytest.approx([*last[:2], last[2:].sum()])


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        (
            small(weight=None, wieght=1, harvest=1),
            "'weight'(.|\n)*'fishing_mortality'(.|\n)*missing",
        ),
        (small().assign_attrs(spawning_tim=0.3), "Did you mean 'spawning_time'"),
        (small().assign_attrs(fishmse_arrays=2), "reads version 1"),
        (small(weight=(("iter", "age"), [WEIGHT] * 2)), "by iter.*Did you mean 'draw'"),
        (small(weight="heavy"), "expected numbers"),
        (small(weight=("age", WEIGHT, {"units": "lb"})), "weight has units = 'lb'"),
        (small(fishing_mortality=(BY_YEAR, F, {"units": "hr"})), "units = 'hr'"),
        (small(fecundity=1), "not of both"),
        (small(maturity=("age", [0, 50, 100, 100])), "maturity is 50 at age 2; .* from 0 to 1"),
        (
            small(numbers=(BY_YEAR, with_value(NUMBERS, (2, 1), np.nan))),
            "missing at year 2003, age 2",
        ),
        (small(fishing_mortality=(BY_YEAR, with_value(F, (5, 0), np.nan))), "at year 2006, age 1"),
        (small(fishing_mortality=(BY_YEAR, with_value(F, (1, 2), -9))), "-9 at year 2002, age 3"),
        (
            small(numbers=(BY_YEAR, with_value(NUMBERS, (5, 2), 99))),
            "in 2006 there are 99 of age 3",
        ),
        (small(catch=("year", with_value(CAUGHT @ WEIGHT, 3, 5))), "catch is 5 at year 2004"),
        (small(spawning_biomass=("year", with_value(SPAWNING, 3, 5))), "spawning biomass in 2004"),
        (small().assign_attrs(landed=[1, 1, 1, 1]), "landed has 4 values.* Make it a variable"),
        (in_ones(stock_recruit="beverton_holt", alpha=1e6, beta=700), "units of beta are in doubt"),
        (in_ones(stock_recruit="constant", r0=1e6, spawners_per_recruit=7), "a units attribute"),
        (in_ones(stock_recruit="constant", r0=1e3), "check the units"),
        (small(stock_recruit="ricker", alpha=1, beta=((), 1, {"units": "t"})), "leave its own out"),
        (small(stock_recruit="beverton_holt", r0=1e6, steepness=0.7), "R0 is 1e.06 thousand"),
        (small(b0=5), "B0 is"),
        (small(fleet_f=0.3, selectivity=1), "at year 2001, age 1; expected fleet_f × selectivity"),
        (small(catch_weight=("fleet", [1, 2])), "fishing_mortality must be by fleet"),
        (small(weight=("sex", [1, 2])), "numbers must be by sex"),
        (small(catch_weight=("age", [1, np.nan, 1, 1])), "catch_weight is missing at age 2"),
        (small(discard_weight=1), "needs landed"),
        (small().drop_isel(year=2), "year goes from 2002 to 2004"),
        (small().assign_coords(age=[1, 2, 2, 3]), "age has 2 twice"),
        (small().assign_coords(sex=[2, 1]), "the numbers of sex must rise"),
        (small().drop_vars("age"), "age needs a coordinate"),
        (small(f_first_age=2, f_last_age=6), "from 1 to 4"),
        (small(m_before_spawning=0.2), "both m_before_spawning and f_before_spawning"),
        (small(steepness=0.7), "needs stock_recruit"),
        (small(stock_recruit="riker"), "Did you mean 'ricker'"),
        (
            small(stock_recruit="ricker", r0=900),
            "it has r0, and needs r0, steepness; or alpha, beta",
        ),
        (small(stock_recruit="ricker", alpha=0.01, beta=1e-4), "dies out"),
        (small(stock_recruit="constant", r0=1e6), "check the units"),
        (small(natural_mortality=("draw", [0.2, -1])), "draw 2: natural_mortality is -1"),
        (
            small(future_weight=("future_year", [1])).assign_coords(future_year=[2009]),
            "expected 2007",
        ),
        (small(index_values=("year", SPAWNING), index_fleet="trawl"), "Choose from: fishery"),
        (small(age_proportions=(BY_YEAR, CAUGHT)), "need a sample_size"),
    ],
)
def test_arrays_at_fault_are_refused_with_the_place(dataset, message):
    with pytest.raises(InputError, match=message):
        load_stock(dataset)


def test_a_catch_as_near_as_a_vpas_has_a_note_and_a_further_one_is_refused():
    assert "up to 2.0%" in read(small(catch=("year", 1.02 * CAUGHT @ WEIGHT))).notes[0]
    with pytest.raises(InputError, match="at year 2001"):
        read(small(catch=("year", 1.04 * CAUGHT @ WEIGHT)))


def test_a_vpa_may_have_its_own_plus_group_but_no_other_age():
    def vpa(age):
        return small(numbers=(BY_YEAR, with_value(NUMBERS, (5, age), 99)), plus_group_from_catch=1)

    expected = SPAWNING[-1] + 2 * (99 - NUMBERS[-1, -1])
    assert replicate_of(vpa(3)).history.spawning_biomass[-1] == pytest.approx(expected)
    with pytest.raises(InputError, match="99 of age 3"):
        load_stock(vpa(2))


def test_an_array_with_no_values_has_a_note():
    assert "catch_weight has no values" in read(small(catch_weight=np.nan)).notes[0]


def test_an_attribute_that_is_not_read_has_a_note():
    notes = read(small().assign_attrs(title="Cod", assessor="WGNSSK")).notes
    assert [each for each in notes if "attribute" in each] == [
        "The global attribute assessor is not read."
    ]


@pytest.mark.parametrize(
    ("sizes", "message"),
    [({"draw": 10**9}, "expected 1 to 20,000"), ({"year": 1000, "fleet": 100}, "the limit is")],
)
def test_a_small_file_of_huge_arrays_is_refused_before_they_are_read(tmp_path, sizes, message):
    sizes = {"year": 10, "age": 200} | sizes
    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name in BY_YEAR:
            file.createVariable(name, "i4", name)[:] = np.arange(sizes[name])
        file.createVariable("fishing_mortality", "f8", tuple(sizes), compression="zlib")
        for name in ("numbers", "natural_mortality", "weight", "maturity"):
            file.createVariable(name, "f8", BY_YEAR)
    with pytest.raises(InputError, match=message):
        load_stock(tmp_path / "huge.nc")


def test_draws_are_read_in_blocks_and_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.importers.arrays.source._READ_AT_ONCE", 50)
    dataset = small()
    dataset["numbers"] = dataset.numbers * xr.DataArray(np.arange(1.0, 6), dims="draw")
    dataset.to_netcdf(tmp_path / "draws.nc")
    first = [each.numbers[0, 0, 0] for each in read_arrays(tmp_path / "draws.nc")]
    assert first == [1000, 2000, 3000, 4000, 5000]

"""Other programs' own figures, through the layout."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from experiments import load_stock
from mse import InputError, Streams
from operating_models import OperatingModel, Replicate


def replicate_of(dataset):
    return Replicate(OperatingModel(stock=load_stock(dataset)), Streams(1, 0), 2)


def test_plaice_has_the_reference_points_of_flbrp(external):
    given = pd.read_csv(external / "plaice/inputs.csv", index_col="age").to_xarray()
    expected = pd.read_csv(external / "plaice/reference_points.csv", index_col=0)
    selectivity = given["landings.sel"] + given["discards.sel"]
    z = (0.3 * selectivity + given.m).values
    numbers = 1e6 * np.exp(z - z.cumsum())
    numbers[-1] /= 1 - np.exp(-z[-1])
    variables = {
        "numbers": (("year", "age"), [numbers] * 3),
        "fishing_mortality": 0.3 * selectivity,
        "landed": given["landings.sel"] / selectivity,
        "natural_mortality": given.m,
        "maturity": given.mat,
        "weight": given["stock.wt"],
        "catch_weight": given["landings.wt"],
        "discard_weight": given["discards.wt"],
    }
    facts = {"stock_recruit": "beverton_holt", "alpha": 1_260_000, "beta": 94_000}
    facts |= {"f_first_age": 2, "f_last_age": 6, "catch_counts": "landings"}
    dataset = xr.Dataset(variables, {"year": [2006, 2007, 2008]}, facts)
    truth, msy = replicate_of(dataset).start().truth(), expected.loc["msy"]
    assert truth.b0 == pytest.approx(expected.ssb["virgin"], rel=1e-6)
    assert (truth.fmsy, truth.msy, truth.bmsy) == pytest.approx(
        (msy.harvest, msy["yield"], msy.ssb), rel=1e-5
    )
    assert truth.f_at_spr(0.3) == pytest.approx(expected.harvest["spr.30"], rel=1e-5)


def lowestoft(path):
    lines = path.read_text().splitlines()
    (first, last), (youngest, oldest) = (map(int, lines[n].split()) for n in (2, 3))
    years, ages = range(first, last + 1), range(youngest, oldest + 1)
    values = [line.split()[: len(ages)] for line in lines[5:] if line.strip()]
    values = np.broadcast_to(np.array(values, float)[: len(years)], (len(years), len(ages)))
    return xr.DataArray(values, {"year": years, "age": ages})


@pytest.mark.parametrize(("name", "f_ages"), [("cod", (2, 4)), ("herring", (2, 6))])
def test_a_sam_fit_needs_its_noise_in_survival_and_then_gives_its_summary(external, name, f_ages):
    folder = external / f"sam/north-sea-{name}"
    expected = pd.read_csv(folder / "expected_summary.csv")
    files = {"natural_mortality": "nm", "weight": "sw", "maturity": "mo", "catch_weight": "cw"}
    files |= {"m_before_spawning": "pm", "f_before_spawning": "pf"}
    dataset = xr.merge(
        [lowestoft(folder / f"{file}.dat").rename(key) for key, file in files.items()], join="outer"
    )
    for key, file in ("numbers", "logN"), ("fishing_mortality", "logF"):
        states = np.exp(pd.read_csv(folder / f"expected_{file}.csv", index_col="year").to_numpy())
        dataset[key] = ("year", "age"), states.take(range(dataset.age.size), 1, mode="clip")
    dataset = dataset.assign(f_first_age=f_ages[0], f_last_age=f_ages[1])
    with pytest.raises(InputError, match="survival_sd"):
        load_stock(dataset)

    parameters = pd.read_csv(folder / "expected_parameters.csv", index_col=0)
    sd = np.exp(parameters.loc["logSdLogN"].iloc[1, 0])
    dataset = dataset.assign(survival_sd=sd, survival_gives="median")
    history = replicate_of(dataset).history
    assert load_stock(dataset).doubts == ()
    with pytest.raises(InputError, match="check M and F"):
        load_stock(dataset.assign(natural_mortality=dataset.natural_mortality + 0.25))
    assert history.years[-1] == 2014
    assert history.spawning_biomass == pytest.approx(expected.ssb[:-1], rel=1e-6)
    assert history.fishing_mortality == pytest.approx(expected.fbar[:-1], rel=1e-6)
    assert history.catch == pytest.approx(expected.catch[:-1], rel=1e-6)


def test_the_saithe_of_flr_gives_its_catch_and_the_residuals_of_eqsim(external):
    table = pd.read_csv(external / "eqsim-saithe/saithe_at_age.csv", index_col=["year", "age"])
    ricker = pd.read_csv(external / "eqsim-saithe/expected_stock_recruit.csv").iloc[0]
    names = {"stock.n": "numbers", "harvest": "fishing_mortality", "m": "natural_mortality"}
    names |= {"mat": "maturity", "stock.wt": "weight", "catch.wt": "catch_weight"}
    dataset = table[list(names)].rename(columns=names).to_xarray()
    dataset["catch"] = (table["catch.n"] * table["catch.wt"]).groupby("year").sum().to_xarray()
    with pytest.raises(InputError, match="plus_group_from_catch"):
        load_stock(dataset)
    dataset.attrs["plus_group_from_catch"] = 1
    history = replicate_of(
        dataset.assign(stock_recruit="ricker", alpha=ricker.a, beta=ricker.b)
    ).history
    residuals = history.recruitment_deviation[3:]
    assert np.sqrt(np.mean(residuals**2)) == pytest.approx(ricker.cv, rel=1e-5)

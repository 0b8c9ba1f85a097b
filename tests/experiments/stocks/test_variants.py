import json
import math

import numpy as np
import pytest
from scipy import integrate, stats
from typer.testing import CliRunner

from experiments import load_stock
from experiments.cli import app
from mse import InputError

CATCH = [40, 60, 90, 120, 130, 120, 90, 60, 40, 40, 40, 40]
INDEX = [10.3, 9.2, 9.5, 8.1, 8.0, 6.6, 6.7, 6.1, 6.9, 7.0, 7.9, 7.7]
STOCK = """
data = { catch = "data.csv", index = "data.csv" }
[estimator]
kind = "production"
process_sd = 0
initial_depletion = 1
r = 0.3
K = { kind = "lognormal", median = 1000, sd = 0.3 }
series.index.sd = 0.1

[variants.large]
estimator.K.median = 2000
[variants.short]
data.index.leave_out = [2001]
[variants.free]
unset = ["estimator.r"]
estimator.K = { kind = "uniform", lower = 500, upper = 3000 }
"""


@pytest.fixture
def stock_file(tmp_path):
    rows = [f"{2001 + y},{c},{i}" for y, (c, i) in enumerate(zip(CATCH, INDEX, strict=True))]
    (tmp_path / "data.csv").write_text("\n".join(["year,catch,index", *rows]))
    (tmp_path / "stock.toml").write_text(STOCK)
    return tmp_path / "stock.toml"


def test_a_variant_overrides_what_it_names_and_keeps_the_rest(stock_file):
    large, free = load_stock(f"{stock_file}@large"), load_stock(stock_file, variant="free")
    assert (large.estimator.K.median, large.estimator.K.sd, large.estimator.r) == (2000, 0.3, 0.3)
    assert (free.estimator.K.kind, free.estimator.r) == ("uniform", None)
    assert load_stock(f"{stock_file}@short").observations.indices["index"].years[0] == 2002


def test_faults_name_the_variant(stock_file):
    with pytest.raises(InputError, match="Did you mean 'large'"):
        load_stock(f"{stock_file}@larg")
    stock_file.write_text(STOCK + "[variants.bad]\nestimator.r = -1\n")
    with pytest.raises(InputError, match=r"variant bad: estimator\.r = -1"):
        load_stock(f"{stock_file}@bad")


@pytest.mark.slow
def test_bayes_factors_agree_with_quadrature_and_are_withheld_for_other_data(stock_file):
    def likelihood(k):
        biomass = [k]
        for catch in CATCH[:-1]:
            biomass.append(biomass[-1] * (1 + 0.3 * (1 - biomass[-1] / k)) - catch)
        residuals = np.log(INDEX) - np.log(biomass)
        return math.exp(-np.var(residuals) * len(INDEX) / (2 * 0.1**2))

    def evidence(median):
        prior = stats.lognorm(0.3, scale=median)
        return integrate.quad(lambda k: likelihood(k) * prior.pdf(k), 600, 10_000)[0]

    stock_file.write_text(STOCK.partition("[variants.free]")[0])
    done = CliRunner().invoke(app, ["fit", str(stock_file), "--variants", "--json"])
    runs = json.loads(done.stdout)
    assert runs[str(stock_file)]["bayes_factor"] == 1
    assert runs["@large"]["bayes_factor"] == pytest.approx(
        evidence(2000) / evidence(1000), rel=0.05
    )
    assert runs["@short"]["bayes_factor"] is runs["@short"]["dic_difference"] is None
    assert "@large" in CliRunner().invoke(app, ["fit", str(stock_file), "--variants"]).stdout

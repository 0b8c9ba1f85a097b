import json
import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from experiments import bundled, load_stock
from experiments.cli import app


def fit(*arguments):
    return CliRunner().invoke(app, ["fit", *map(str, arguments)])


def strictly(result):
    return json.loads(result.stdout, parse_constant=pytest.fail)


@pytest.fixture
def hake_with(tmp_path):
    def written(top="", end=""):
        folder = bundled.stocks()["hake"].parent
        file = shutil.copytree(folder, tmp_path / "hake", dirs_exist_ok=True) / "stock.toml"
        file.write_text(f"{top}\n{file.read_text(encoding='utf-8')}\n{end}", encoding="utf-8")
        return file

    return written


CHECKS = ("--yearly", "--residuals", "--retrospective", 2, "--profile", "msy", "--jitter", 2)


def test_json_holds_the_mode_and_every_check_with_null_for_what_is_unknown(hake):
    result = fit("hake", "--json", *CHECKS)
    found = strictly(result)
    assert (result.exit_code, found["converged"]) == (0, True)
    assert found["quantities"] == hake.fit.quantities
    assert found["yearly"]["spr"][-1] is None
    assert found["retrospective"]["last_years"] == [2008, 2007]
    assert len(found["residuals"]) == 3
    assert min(found["profiles"]["msy"]["rise"]) == pytest.approx(0, abs=1e-6)
    assert len(found["jitter"]["rise"]) == 2


def test_the_terminal_shows_every_check():
    shown = fit("hake", *CHECKS).stdout
    for heading in ("SE", "Converged", "spr", "residuals", "Mohn's rho", "Profile", "jittered"):
        assert heading in shown


@pytest.mark.slow
def test_a_posterior_shows_its_diagnostics_and_its_saved_fit_gives_the_same_medians(tmp_path):
    first = fit("lingcod-3c", "--posterior", "--draws", 200, "--out", tmp_path / "fit.zarr")
    assert first.exit_code == 0
    assert all(word in first.stdout for word in ("median", "R-hat", "ESS", "divergences"))
    found = strictly(fit(tmp_path / "fit.zarr", "--posterior", "--json", "--yearly"))
    assert f"{found['quantities']['K']:,.0f}" in first.stdout
    assert found["yearly"]["spawning_biomass"][-1] == found["quantities"]["spawning_biomass"]
    pooled = strictly(fit(*[tmp_path / "fit.zarr"] * 2, "--posterior", "--json"))
    assert pooled["diagnostics"]["draws"] == 400


def test_chains_that_fall_short_exit_with_1_and_say_why(hake_with):
    table = "[posterior]\ndraws = 80\nwarm_up = 50\nmost_effort = 1"
    result = fit(hake_with(end=table), "--posterior")
    assert result.exit_code == 1
    assert "NOT CONVERGED" in result.stdout
    assert "Warning: the" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("hake", "hake"), "add --posterior"),
        (("hake", "--method", "gibbs"), "'nuts', 'laplace' or 'sir'"),
        (("hake", "--draws", 30), "too few for 4 chains"),
        (("hake", "--retrospective", 44), "at most 41 peels"),
        (("hake", "--profile", "survey_scale"), "not an estimated parameter"),
    ],
)
def test_bad_options_exit_with_2(arguments, message):
    result = fit(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_stock_file_says_how_an_operating_model_is_conditioned(hake, hake_with):
    def b0s(stock):
        return [stock.draw(np.random.default_rng(n)).stock_recruit.b0 for n in range(3)]

    assert b0s(hake) == b0s(hake.fit)
    at_mode = load_stock(hake_with(top='conditioning = "mode"'))
    assert b0s(at_mode) == pytest.approx([hake.fit.quantities["b0"]] * 3)
    drawn = load_stock(hake_with(end='[posterior]\nmethod = "laplace"\ndraws = 20'))
    assert b0s(drawn) == b0s(drawn.posterior) != b0s(hake)

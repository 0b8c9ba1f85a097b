"""The readers, on the authors' files, which are changed in a temporary folder."""

import re
import shutil

import numpy as np
import pytest

from estimators import CatchAtAge
from experiments import load_stock
from experiments.importers.formats import read_assessment
from experiments.importers.synthesis.inputs.biology import weights
from experiments.importers.synthesis.inputs.growth import Growth, GrowthRules
from mse import InputError

DATA, CONTROL, STARTER, PERCH = "data.75.01.ss", "control.75.01.ss", "starter.ss", "pop-3CD-20.txt"


class Inputs:
    def __init__(self, external, folder):
        self.folder = folder
        for path in (
            *(external / "yellowmouth-2021/run75").iterdir(),
            external / "pop-3cd-2012" / PERCH,
        ):
            shutil.copyfile(path, folder / path.name)

    def lines(self, name):
        return (self.folder / name).read_text("cp1252").splitlines()

    def write(self, name, lines, encoding="utf-8", end="\n"):
        (self.folder / name).write_bytes(end.join(lines).encode(encoding))

    def change(self, name, marker, values, after=0):
        """Replace the first line that has a marker, or a later one, and return its number."""
        lines = self.lines(name)
        place = next(i for i, line in enumerate(lines) if marker in line) + after
        lines[place] = values
        self.write(name, lines, "cp1252")
        return place + 1

    def path(self, name):
        return self.folder / PERCH if name == PERCH else self.folder

    def load(self, name):
        return load_stock(self.path(name))


@pytest.fixture
def inputs(external, tmp_path):
    return Inputs(external, tmp_path)


def content(stock):
    seen = stock.observations
    arrays = [seen.catch, seen.biology.weight, seen.biology.maturity]
    arrays += [each.values for each in seen.indices.values()]
    arrays += [each.proportions for each in seen.ages.values()]
    return stock.estimator, [each.tolist() for each in arrays]


def test_perch_has_the_years_and_the_catch_of_its_paper(inputs):
    seen = inputs.load(PERCH).observations
    assert [len(each.years) for each in seen.indices.values()] == [5, 7, 4]
    assert {name: len(each.years) for name, each in seen.ages.items()} == {
        "fishery": 15,
        "survey_1": 4,
    }
    assert (seen.years[seen.total_catch.argmax()], round(seen.total_catch.max())) == (1966, 7753)


@pytest.mark.parametrize("name", [DATA, CONTROL, STARTER, PERCH])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_line_ends_and_encodings_read_alike(inputs, name, encoding):
    before = content(inputs.load(name))
    inputs.write(name, ["# Sébastes", *inputs.lines(name)], encoding, "\r\n")
    assert content(inputs.load(name)) == before


@pytest.mark.parametrize("name", [DATA, CONTROL, STARTER, PERCH])
def test_comments_and_lines_do_not_matter(inputs, name):
    before = content(inputs.load(name))
    inputs.write(name, [line.partition("#")[0] for line in inputs.lines(name)], end=" ")
    assert content(inputs.load(name)) == before


@pytest.mark.parametrize("name", [DATA, CONTROL, STARTER, PERCH])
def test_a_truncated_file_says_where_it_ends_and_what_was_expected(inputs, name):
    lines = inputs.lines(name)
    values = [i for i, line in enumerate(lines) if line.partition("#")[0].strip()]
    for kept in values[1:-1:9]:
        inputs.write(name, lines[:kept])
        with pytest.raises(InputError, match=rf"{name}, line \d+: expected .+, but the file ends"):
            read_assessment(inputs.path(name))


@pytest.mark.parametrize("name", [DATA, CONTROL, PERCH])
def test_a_line_that_is_moved_to_the_top_is_an_error_with_a_line(inputs, name):
    lines = inputs.lines(name)
    values = [i for i, line in enumerate(lines) if len(line.partition("#")[0].split()) > 3]
    for moved in values[::7]:
        inputs.write(name, [lines[moved], *lines[:moved], *lines[moved + 1 :]])
        with pytest.raises(InputError, match=rf"{name}, line \d+: .*(expected|does not model)"):
            read_assessment(inputs.path(name))


@pytest.mark.parametrize(
    ("name", "marker", "after", "values", "feature"),
    [
        (STARTER, "_init_par_vals", 0, "1", "values from the parameter file"),
        (STARTER, "_retro_yr", 0, "-2", "retrospective"),
        (DATA, "_nseas", 0, "4", "seasons"),
        (DATA, "_nareas", 0, "2", "areas"),
        (DATA, "_fleet1 ", 0, "1 -1 1 2 0 trawl", "catch in numbers"),
        (DATA, "_nfleet_disc", 0, "1", "discards"),
        (DATA, "_tag_use", 0, "1", "tag recaptures"),
        (CONTROL, "_use_watage", 0, "1", "empirical weights"),
        (CONTROL, "_bio_m_opts", 0, "2", "natural mortality that changes with age"),
        (CONTROL, "F_gp1_VB_K", 0, "0.01 0.3 0.1 0.1 1 0 2 0 0 0 0 0 0 0", "estimated growth"),
        (CONTROL, "_spr_autocorr", 0, "0 2 0.4 1 99 0 -5 0 0 0 0 0 0 0", "autocorrelated"),
        (CONTROL, "_q_setup_idx_qcs", 0, "2 3 0 0 0 1", "power of abundance"),
        (CONTROL, "_s_p1_qcs", 0, "1 40 15 15 3 6 3 0 1 1990 2000 4 0 0", "yearly deviations"),
        (CONTROL, "_s_pat_len_fishery", 0, "24 0 0 0", "selectivity by length"),
        (PERCH, "#Log init dev prior", 1, "2 -15 15 1 0 0.9 0", "deviations in the initial ages"),
        (PERCH, "#Error S full", 1, "3 -15 15 1 0 0.1 0", "selectivity that drifts"),
        (PERCH, "#Commercial catch at length lik", 1, "12", "length compositions"),
        (PERCH, "#AgeM2", 1, "12 12", "natural mortality that changes with age"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(inputs, name, marker, after, values, feature):
    line = inputs.change(name, marker, values, after)
    with pytest.raises(InputError, match=rf"{name}, line {line}: .*does not model .*{feature}"):
        inputs.load(name)


@pytest.mark.parametrize(
    ("folder", "feature"),
    [
        ("simple_small", "length compositions"),
        ("ssmse_cod", "length compositions"),
        ("empirical_wtatage", "age bins that are not consecutive"),
    ],
)
def test_the_examples_of_stock_synthesis_are_refused_for_what_they_have(external, folder, feature):
    with pytest.raises(InputError, match=rf"line \d+: catch_at_age does not model {feature}"):
        load_stock(external / "ss3" / folder, to_fit=True)


def test_blocks_become_ordinary_settings(inputs):
    inputs.change(CONTROL, "_nblock_patts", "1 2 1990 1995 1996 2021")
    inputs.change(CONTROL, "_s_p1_fishery --", "1 40 10.7 10.7 2.14 6 3 0 0 0 0 0 1 2")
    inputs.change(CONTROL, "no timevary selex", "1 40 9 9 2 6 3  1 40 12 0 0 0 -1")
    stock = inputs.load(CONTROL)
    first, second = stock.estimator.gears["TRAWL+_FISHERY"].selectivity.blocks
    assert (first.first_year, first.last_year, first.peak.mean) == (1990, 1995, 9)
    assert (second.first_year, second.last_year, second.peak) == (1996, None, 12)


@pytest.mark.parametrize(
    ("prior", "penalty"),
    [
        ("-3 0.3 3", lambda m: 0.5 * ((np.log(m) + 3) / 0.3) ** 2),
        ("-3 0.3 4", lambda m: 0.5 * ((np.log(m) + 3 + 0.045) / 0.3) ** 2),
        ("0.05 0.01 5", lambda m: 500 * m - 24 * np.log(m)),
        ("0.05 2 1", lambda m: -2 * np.log((m - 0.02) * (0.15 - m))),
    ],
)
def test_priors_have_the_shapes_of_the_manual(inputs, prior, penalty):
    inputs.change(CONTROL, "_mgpF_gp1_M", f"0.02 0.15 0.05 {prior} 3 0 0 0 0 0 0 0")
    stock = inputs.load(CONTROL)
    m = next(
        p for p in stock.estimator._model(stock.observations).parameters if "mortality" in p.name
    )
    assert m.penalty(0.07) - m.penalty(0.04) == pytest.approx(penalty(0.07) - penalty(0.04))


def test_weights_and_fecundity_are_those_that_stock_synthesis_wrote(external):
    text = (external / "ss3/simple_small/wtatage.ss_new").read_text()
    rows = [line.partition("#")[0].split() for line in re.findall(r"(?m)^ *2011 1 1 .*", text)]
    written = {row[5]: np.array(row[6:], dtype=float) for row in rows}
    rules = GrowthRules(np.arange(10.0, 95, 2), 20, 0, 20, -999, 0, 0)
    control = (external / "ss3/simple_small/control.ss").read_text()
    females = [float(line.split()[2]) for line in re.findall(r"(?m)^.*_Fem_GP_1\s*$", control)]
    growth, (length_50, slope) = Growth(*females[1:8]), females[8:10]
    mature = 1 / (1 + np.exp(slope * (rules.middles - length_50)))
    (mid_year,), spawning = weights(rules, [growth], mature, by_age=False)
    assert mid_year == pytest.approx(written["-1"], rel=2e-3)
    assert spawning[1:] == pytest.approx(written["-2"][1:], rel=2e-3)


@pytest.mark.parametrize("name", [CONTROL, PERCH])
def test_the_settings_survive_being_written_out(inputs, name):
    estimator = inputs.load(name).estimator
    assert CatchAtAge.model_validate_json(estimator.model_dump_json()) == estimator


def test_a_stock_file_lays_its_settings_over_the_imported_ones(inputs):
    lines = [
        f'imported = "{PERCH}"',
        "[estimator]",
        "steepness = 0.6",
        "gears.fishery.ages.weight = 2",
    ]
    inputs.write("stock.toml", lines)
    estimator = load_stock(inputs.folder / "stock.toml").estimator
    ages = estimator.gears["fishery"].ages
    assert (estimator.steepness, ages.weight, ages.likelihood) == (0.6, 2, "robust_normal")

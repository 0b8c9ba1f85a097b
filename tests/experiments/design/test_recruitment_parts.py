"""Recruitment processes that hold other processes, or that read files, in an experiment."""

import numpy as np
import pandas as pd
import pytest

import operating_models as om
from experiments import Experiment, load_deviations, load_experiment
from mse import InputError, Streams

PLUG_INS = """
import numpy as np

class Flat:
    def __init__(self, level, process="mine"):
        self.level, self.process = level, process

    def deviations(self, years, history, streams):
        return np.full(len(years), self.level)

class Mirror:
    def __init__(self, process):
        self.process = process

    def deviations(self, years, history, streams):
        return -self.process.deviations(years, history, streams)
"""


@pytest.fixture
def load(tmp_path, hake):
    """The process of a three-year experiment on hake, whose files are not in the working folder."""
    (tmp_path / "mine.py").write_text(PLUG_INS)
    (tmp_path / "future.csv").write_text(
        "year,deviation\n" + "".join(f"{hake.observations.advice_year + n},{n}\n" for n in range(4))
    )

    def load(recruitment, years=3):
        path = tmp_path / "study.toml"
        path.write_text(
            f'replicates = 2\nyears = {years}\n[operating_models.a]\nstock = "hake"\n'
            f"recruitment = {recruitment}\n"
            '[procedures.closed]\nrule = { kind = "constant_catch", catch = 0 }\n'
        )
        return load_experiment(path).operating_models["a"].recruitment

    return load


def test_built_in_processes_and_plug_ins_nest_either_way(load):
    process = load(
        '{ kind = "step", factor = 0.5, process = { kind = "mine.py:Mirror", process = '
        '{ kind = "step", factor = 4, process = { kind = "mine.py:Flat", level = 1.0 } } } }'
    )
    drawn = process.deviations(range(2), None, Streams(1, 0))
    assert drawn == pytest.approx([np.log(0.5) - np.log(4) - 1] * 2)


def test_a_plug_ins_plain_setting_is_left_alone(load):
    assert load('{ kind = "mine.py:Flat", level = 0, process = "other" }').process == "other"


@pytest.mark.parametrize("series", ['"future.csv"', '{ file = "future.csv" }', "[0, 1, 2, 3]"])
def test_a_series_is_written_out_or_read_from_beside_the_experiment(load, series):
    inner = f'{{ kind = "supplied", series = {series} }}'
    process = load(f'{{ kind = "step", factor = 2, process = {inner} }}')
    assert process.process.series.values == (0, 1, 2, 3)


@pytest.mark.parametrize(
    ("recruitment", "message"),
    [
        ('{ kind = "supplied", series = "future.csv" }', "a.recruitment: series: there is no dev"),
        ('{ kind = "supplied", series = "absent.csv" }', r"recruitment.series = .*absent\.csv"),
        ('{ kind = "step", factor = 2, process = "episodc" }', "process.*Did you mean 'episodic'"),
        (
            '{ kind = "step", factor = 2, process = { kind = "lognormal", sd = -1 } }',
            r"study\.toml: operating_models\.a\.recruitment\.process\.sd = -1",
        ),
        ('{ kind = "fitted", years = [1900, 2000] }', "recruitment: years = .* are for 1966 to"),
    ],
)
def test_a_fault_is_placed_when_the_file_is_read(load, recruitment, message):
    with pytest.raises(InputError, match=message):
        load(recruitment, years=4)


def test_a_fitted_process_is_fitted_to_the_stock_once_even_inside_another(hake):
    fitted = {"kind": "fitted", "among": "episodic", "years": [1970, 2005]}
    matched = {"kind": "matched_lognormal", "process": fitted, "variance_of": "log"}
    models = Experiment(
        replicates=1,
        years=3,
        operating_models={
            "fitted": {"stock": hake, "recruitment": fitted},
            "low": {
                "stock": hake,
                "recruitment": {"kind": "step", "factor": 0.5, "process": matched},
            },
        },
        procedures={"closed": {"rule": {"kind": "constant_catch", "catch": 0}}},
    ).operating_models
    expected = om.fit_recruitment(hake, among="episodic", years=(1970, 2005)).best.process
    assert models["fitted"].recruitment == expected
    assert models["low"].recruitment.process.sd ** 2 == pytest.approx(expected.log_variance)


@pytest.mark.parametrize(
    "text",
    [
        "year,low,median,high\n2003,-1,-0.5,0\n2001,0,0.25,1\n",
        "Year,Recruits,Recruitment deviation,Deviation SD\n2001,900,0.25,1\n2003,800,-0.5,1\n",
        "\ufeffAnnée;ε\r\n2000;\r\n2001;0,25\r\n2002;NA\r\n2003;−0,5\r\n",
    ],
)
def test_the_column_of_deviations_is_found_and_gaps_are_kept(tmp_path, text):
    (tmp_path / "a.csv").write_bytes(text.encode())
    series = load_deviations(tmp_path / "a.csv")
    assert (series.first_year, series.values) == (2001, (0.25, None, -0.5))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": [1, 2], "b": [1, 2]}, "not clear that any one of 'a', 'b'"),
        ({"recruitment": [1, 2]}, "not clear"),
        ({"mean recruitment": [1, 2]}, "not clear"),
        ({"deviation": [1, -999]}, "row 3, column 'deviation': '-999' is not a log deviation"),
        ({"deviation": [1, 2], "year": [2001, 2001]}, "year 2001 is repeated"),
    ],
)
def test_a_table_that_may_not_hold_log_deviations_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        load_deviations(pd.DataFrame({"year": [2001, 2002]} | columns))

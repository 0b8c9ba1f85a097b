import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import experiments
from experiments.stocks.stock_data import BiologySettings, DataSettings, read_observations
from mse import InputError

HAKE = Path(experiments.__file__).parent / "bundled" / "stocks" / "hake"


@pytest.fixture(scope="module")
def hake():
    data = DataSettings(
        catch="catch.csv",
        index={"file": "index.csv", "leave_out": [1986, 2009], "combine": True},
        ages={"fishery": "fishery_ages.csv"},
    )
    maturity = {"age_50": 2.721, "scale": 0.488}
    biology = BiologySettings(ages=[1, 15], weight="weight_at_age.csv", maturity=maturity)
    return read_observations(data, biology, HAKE)


def test_hake_reads_as_pandas_reads_it(hake):
    def table(name):
        return pd.read_csv(HAKE / f"{name}.csv", index_col="year")

    percent = table("fishery_ages")
    assert_allclose(hake.catch, table("catch"))
    assert_allclose(hake.indices["index"].values, table("index")["index"].drop([1986, 2009]))
    assert_allclose(
        hake.ages["fishery"].proportions[:, 0], percent.div(percent.sum(axis=1), axis=0)
    )
    assert_allclose(hake.biology.weight[:, 0], table("weight_at_age"))


def test_arrays_are_ready_for_compiled_code(hake):
    index, samples, biology = hake.indices["index"], hake.ages["fishery"], hake.biology
    whole = [hake.years, index.years, samples.years, samples.ages, biology.ages]
    real = [hake.catch, index.values, index.cv, samples.proportions, samples.sample_sizes]
    real += [biology.weight, biology.maturity]
    assert {array.dtype for array in whole} == {np.dtype(np.int64)}
    assert {array.dtype for array in real} == {np.dtype(np.float64)}
    assert all(array.flags.c_contiguous for array in whole + real)


def test_swordfish_reads_with_its_errors_in_a_second_table(external):
    folder = external / "swordfish"
    index = {"file": "cpueSWO_SA.csv", "cv": "seSWO_SA.csv"}
    found = read_observations(DataSettings(catch="CatchSWO_SA.csv", index=index), None, folder)
    cpue, errors = (pd.read_csv(folder / name, index_col="Year") for name in index.values())
    assert_allclose(found.total_catch, pd.read_csv(folder / "CatchSWO_SA.csv")["Catch"])
    assert list(found.indices) == list(cpue)
    for name, series in found.indices.items():
        assert series.years.tolist() == cpue[name].dropna().index.tolist()
        assert_allclose(series.values, cpue[name].dropna())
        assert_allclose(series.cv, errors[name].loc[series.years])


def test_albacore_reads_from_one_sheet(external):
    path = external / "albacore" / "albacore.csv"
    data = DataSettings(catch={"file": path, "units": "kt"}, index=path)
    found, expected = read_observations(data, None, Path()), pd.read_csv(path)
    assert_allclose(found.total_catch, 1000 * expected["catch"])
    assert_allclose(found.indices["index"].values, expected["index"])


def test_every_table_at_fault_is_reported_at_once(read):
    biology = {"ages": [1, 2], "weight": "absent.csv", "maturity": [0, 1]}
    with pytest.raises(InputError) as caught:
        read(
            "year,catch\n1990,-1\n",
            index="year,index\n1990,0\n",
            ages={"fishery": "year,1,2\n1990,x,1\n"},
            biology=biology,
        )
    fields = [line.split(":")[0] for line in str(caught.value).splitlines()]
    assert fields == ["data.catch", "data.index", "biology.weight", "data.ages.fishery"]


def test_a_csv_is_read_without_pandas_or_the_workbook_reader():
    script = (
        "import sys, pathlib; from experiments.stocks.stock_data import *;"
        "read_observations(DataSettings(catch='catch.csv'), None, pathlib.Path(sys.argv[1]));"
        "print({'pandas', 'python_calamine'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, str(HAKE)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=HAKE.parents[3])
    assert done.stdout.strip() == "set()"

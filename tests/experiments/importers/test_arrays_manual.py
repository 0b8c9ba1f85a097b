import re
import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from experiments import load_stock
from experiments.importers.arrays.layout import LONGEST
from experiments.importers.arrays.reading import read_arrays
from tests.experiments.importers.datasets import (
    NUMBERS,
    WEIGHT,
    F,
    replicate_of,
)

DOCS = Path(__file__).parents[3] / "docs"


def test_the_manuals_tables_are_those_of_the_layout():
    text = (DOCS / "arrays.md").read_text(encoding="utf-8")
    assert runpy.run_path(str(DOCS / "arrays.py"))["renewed"](text) == text, "run docs/arrays.py"
    rows = re.findall(r"^\| (`.*?) \|.*\| ([\d,]+) \|$", text, re.MULTILINE)
    stated = {n: int(most.replace(",", "")) for row, most in rows for n in re.findall(r"\w+", row)}
    assert stated == LONGEST


@pytest.mark.slow
def test_the_manuals_r_function_writes_the_layout(tmp_path):
    check = ["Rscript", "-e", "library(ncdf4)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        pytest.skip("needs R, with its package ncdf4")
    text = (DOCS / "arrays.md").read_text(encoding="utf-8")
    as_flr_has_it = f"""
        flr <- function(x, years, draws = 1) array(x, c(4, length(years), 1, draws),
          list(age = 1:4, year = years, unit = "unique", draw = seq_len(draws)))
        n <- c{tuple(NUMBERS.ravel().tolist())}
        f <- c{tuple(F[:5].ravel().tolist())}
        write_stock("full.nc", numbers = flr(c(n, 2 * n), 2001:2006, 2), natural_mortality = 0.2,
          fishing_mortality = array(c(0.25 * f, 0.75 * f), c(4, 5, 2),
            list(age = 1:4, year = 2001:2005, fleet = c("line", "net"))),
          weight = array(c{tuple(WEIGHT[::-1].tolist())}, 4, list(age = 4:1)),
          maturity = array(c(0, 0.5, 1, 1), 4, list(age = 1:4)),
          index_values = array(c(3, NA, 5), c(3, 1), list(year = 2003:2005, index = "ibts")))
        by_age <- function(x) array(x, 4, list(age = 1:4))
        each <- flr(c(n, n) / 1000, 2001:2006, 2)
        names(dimnames(each))[4] <- "iter"
        stock <- list(numbers = structure(each, units = "millions"), natural_mortality = 0.2,
          fishing_mortality = flr(f, 2001:2005), weight = 1, maturity = by_age(c(0, 0.5, 1, 1)),
          catch_weight = flr(3, 2001:2005), plus_group_from_catch = TRUE,
          stock_recruit = "constant", r0 = structure(9e5, units = "1"),
          index_values = array(1:7, c(7, 2, 1),
            list(year = 1999:2005, index = c("a", "b"), age = "all")),
          index_fleet = array("fishery", 1, list(index = "b")))
        do.call(write_stock, c("mixed.nc", stock))
        for (odd in list(c(1, 2, 3, 4), matrix(1, 2, 4, dimnames = list(1:2, 1:4)), diag(4)))
          cat(tryCatch(write_stock("odd.nc", weight = odd), error = conditionMessage), "")
        cat(tryCatch(write_stock("odd.nc", a = each, b = flr(1, 2001, 3)),
          error = conditionMessage))
    """
    blocks = re.findall(r"^```r\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    (tmp_path / "write.R").write_text("\n".join([*blocks, as_flr_has_it]), encoding="utf-8")
    done = subprocess.run(["Rscript", "write.R"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")

    example = replicate_of(tmp_path / "small.nc")
    assert example.history.spawning_biomass[0] == pytest.approx(600 * 0.4 + 700 * 1.5)
    assert example.true_values["steepness"] == 0.8
    assert done.stdout.count("weight must be an array with named dimnames") == 3
    assert "one draw, or all" in done.stdout
    assert not (tmp_path / "odd.nc").exists()
    _, mixed = read_arrays(tmp_path / "mixed.nc")
    assert mixed.numbers[:, 0] == pytest.approx(NUMBERS)
    assert (mixed.schedules.catch_weight == 3).all()
    assert (mixed.plus_group_from_catch, mixed.stock_recruit.r0) == (True, 900)
    assert [each.process.fleet for each in mixed.indices.values()] == [None, "fishery"]
    first, second = read_arrays(tmp_path / "full.nc")
    assert second.numbers[:, 0] == pytest.approx(2 * NUMBERS)
    assert (first.fleets, first.years[-1]) == (("line", "net"), 2005)
    assert first.f == pytest.approx(np.outer(F[:5, 2], [0.25, 0.75]))
    assert first.schedules.weight[0, 0] == pytest.approx(WEIGHT)
    assert first.indices["ibts"].observed.years.tolist() == [2003, 2005]
    assert load_stock(tmp_path / "full.nc").observations.advice_year == 2006

"""Each of our parsers, given a damaged input. Only an InputError may come out."""

import io
import math
import shutil
from functools import cache
from pathlib import Path
from random import Random

import pandas as pd

from experiments import bundled, load_deviations, load_experiment, load_stock
from experiments.files.tables.account import keeping_accounts
from experiments.files.tables.question import toml_line
from experiments.stocks import stock_data as data
from experiments.stocks.drafting import draft_data
from experiments.stocks.stock_biology import BiologySettings, read_biology
from mse import InputError
from tests.experiments.files.tables.layouts import catch_table, index_table, options_in
from tests.experiments.importers.asap_output import asap_output, r_text
from tests.experiments.importers.datasets import small, with_everything
from tests.fuzz.damage import damaged, damaged_workbook

CASES = Path(__file__).parents[1] / "experiments/files/tables/cases"
TABLES = [
    "year,sex,1,2,3+,n\n1990,M,30,40,5,55\n1990,F,10,20,4,55\n1991,M,3,4,5,9\n1991,F,1,2,4,9\n",
    "year,age,weight (g)\n1990,1,10\n1990,2,50\n1990,3,70\n1991,1,9\n1991,2,30\n1991,3,80\n",
    "age 1990 1991 1992\n1 0.1 0.2 0.3\n2 0.5 0.4 0.3\n3 0.4 0.4 0.4\n",
    ",Landings,,Discards\nYear,Trawl,Line,Trawl\n,t,t,kg\n1990,5,6,700\n1991,4,3,200\n",
    "year,series,index,se\n1990,a,1,0.1\n1991,a,2,0.2\n1991,b,3,0.3\n1992,b,4,0.3\n",
    *(path.read_text(encoding="utf-8") for path in sorted(CASES.glob("*.csv"))),
]
EVENTS = [
    "P(B > 0.4 BMSY) at least 0.95",
    "P(B ≥ BMSY and F < 1e0*FMSY) at most 50%",
    "aav at most 0.2",
]
EXPERIMENT = """replicates = 2
years = 3
[objectives]
goal = {event}
[metrics]
low = {{ kind = "probability", event = {part} }}
[operating_models.om]
stock = "stock.toml"
[procedures.p]
rule = {{ kind = "constant_catch", catch = 1 }}
"""


def survives(parser, seed, folder, *samples):
    """Whether the damaged input was read. Any error but an InputError is raised."""
    try:
        with keeping_accounts():
            parser(Random(seed), folder, *samples)
    except InputError as error:
        for line in getattr(error, "lines", ()):
            options_in(line)
        return False
    return True


def text_table(random, folder):
    seed = random.randrange(10**6)
    text = random.choice(
        [
            catch_table(seed).text,
            index_table(seed).text,
            *random.sample(TABLES, 3),
            random.choice(TABLES[:5]),
        ]
    )
    (folder / "table.csv").write_text(damaged(random, text), encoding="utf-8")
    _read_in_some_role(random, folder / "table.csv")


def workbook(random, folder):
    content = _workbook(random.choice(["openpyxl", "odf"]))
    (folder / "table.xlsx").write_bytes(damaged_workbook(random, content))
    _read_in_some_role(random, folder / "table.xlsx")


@cache
def _workbook(engine):
    content = io.BytesIO()
    frame = pd.DataFrame({"year": pd.to_datetime(["1990", "1991", "1992"]), "catch": [1.5, 2, 3]})
    frame.to_excel(content, engine=engine, index=False)
    return content.getvalue()


def _read_in_some_role(random, path):
    table, folder = {"file": path.name}, path.parent
    biology = BiologySettings(ages=(1, 3), weight=table, maturity=(0, 1, 1))
    random.choice(
        [
            *[lambda: data.catch_from(data.CatchSource(**table), folder)] * 3,
            *[lambda: data.indices_from(data.IndexSource(**table), folder, None)] * 2,
            lambda: data.indices_from(data.IndexSource(**table, cv=table), folder, None),
            lambda: data.ages_from(data.AgeSource(**table), folder, "data.ages.a", None, None),
            lambda: read_biology(biology, folder, 1990),
            lambda: load_deviations(path),
            lambda: draft_data([path]),
        ]
    )()


def stock_file(random, folder):
    path = random.choice(sorted(bundled.stocks().values()))
    shutil.copytree(path.parent, folder, dirs_exist_ok=True)
    (folder / "damaged.toml").write_text(damaged(random, _settings_of(path)), encoding="utf-8")
    load_stock(folder / "damaged.toml")


def experiment_file(random, folder):
    shutil.copytree(bundled.TEMPLATE, folder, dirs_exist_ok=True)
    path = random.choice(
        [bundled.TEMPLATE / "experiment.toml", *sorted(bundled.examples().values())]
    )
    (folder / "damaged.toml").write_text(damaged(random, _settings_of(path)), encoding="utf-8")
    load_experiment(folder / "damaged.toml")


def _settings_of(path):
    """Without its comments, in which a slip would do nothing."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return "\n".join(line.split(" # ")[0] for line in lines if not line.startswith("#"))


def event(random, folder):
    shutil.copytree(bundled.TEMPLATE, folder, dirs_exist_ok=True)
    texts = {"event": random.choice(EVENTS), "part": "C > 0.5 MSY and TAC <= 100"}
    chosen = random.choice(sorted(texts))
    texts[chosen] = damaged(random, texts[chosen])
    text = EXPERIMENT.format(
        **{k: toml_line("k", v).removeprefix("k = ") for k, v in texts.items()}
    )
    (folder / "damaged.toml").write_text(text, encoding="utf-8")
    load_experiment(folder / "damaged.toml")


def assessment(random, folder, samples):
    """`samples` are Stock Synthesis folders, of inputs or with a report, and Awatea files."""
    sample = random.choice(samples)
    files = (
        [sample]
        if sample.is_file()
        else sorted(sample.glob("Report.sso")) or sorted(sample.glob("*.ss"))
    )
    copy = folder / "assessment"
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir()
    for path in [sample] if sample.is_file() else filter(Path.is_file, sample.iterdir()):
        shutil.copyfile(path, copy / path.name)
    chosen = copy / random.choice(files).name
    lines = [line for line in chosen.read_text("latin-1").splitlines() if not line.startswith("# ")]
    chosen.write_text(damaged(random, "\n".join(lines)), encoding="utf-8")
    load_stock(chosen if sample.is_file() else copy)


def rdat(random, folder):
    (folder / "damaged.rdat").write_text(damaged(random, r_text(asap_output())), encoding="utf-8")
    load_stock(folder / "damaged.rdat")


def arrays(random, folder):
    """A value or a whole variable is changed or lost, or else some bytes of the file are."""
    dataset, path = with_everything().copy(deep=True), folder / "damaged.nc"
    if in_bytes := random.random() < 0.2:
        dataset = small()
    for _ in range(0 if in_bytes else random.choice([1, 1, 2, 4])):
        name = random.choice(sorted(dataset.data_vars))
        slip, values = random.random(), dataset[name].values
        if slip < 0.2:
            dataset = dataset.drop_vars(name)
        elif slip < 0.4 and values.ndim:
            dataset[name] = dataset[name].isel({random.choice(dataset[name].dims): 0}, drop=True)
        elif values.dtype == float:
            where = slice(None) if slip < 0.6 else random.randrange(values.size)
            values.flat[where] = random.choice([0, -1, 0.5, 3, 1e-320, 1e29, 1e308, math.nan])
    dataset.to_netcdf(path, engine="scipy")
    if in_bytes:
        content, start = path.read_bytes(), random.randrange(path.stat().st_size)
        rest = random.choice([b"", random.randbytes(2) + content[start + 2 :]])
        path.write_bytes(content[:start] + rest)
    load_stock(path)


PARSERS = [text_table, workbook, stock_file, experiment_file, event, rdat, arrays]

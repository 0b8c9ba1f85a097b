"""What users write in an experiment file, and what they are told when it is wrong."""

import sys

import pytest
from typer.testing import CliRunner

from estimators import Production
from experiments import load_experiment, load_stock
from experiments.cli import app
from mse import InputError

HEAD = "replicates = 4\nyears = 5\n"
MODEL = '[operating_models.om]\nstock = "hake"\n'
PROCEDURE = '[procedures.mp]\nestimator = { kind = "perfect" }\n'
RULE = 'rule = { kind = "dfo_zones" }\n'
PLUG_INS = """
class Fixed:
    def __init__(self, tonnes=1.0, steps=None):
        self.tonnes, self.steps = tonnes, steps

    def advise(self, estimate, observations, context):
        return self.tonnes
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(PLUG_INS)

    def write(head="", model="", procedure=RULE):
        path = tmp_path / "study.toml"
        path.write_text(HEAD + head + "\n" + MODEL + model + "\n" + PROCEDURE + procedure)
        return path

    return write


@pytest.mark.parametrize(
    ("parts", "told"),
    [
        ({"head": "sead = 1"}, ["sead: unknown key", "Did you mean 'seed'?"]),
        ({"head": "seed = -1"}, ["seed = -1", "greater than or equal to 0"]),
        ({"head": "seed = = 1"}, ["not valid TOML", "line 3"]),
        ({"model": "max_f = nan"}, ["operating_models.om.max_f = nan", "finite"]),
        (
            {"model": 'recruitment = { kind = "episodc" }'},
            ["operating_models.om.recruitment", "Did you mean 'episodic'?"],
        ),
        (
            {"model": 'recruitment = { kind = "episodic", frequency = 10, size = 8, sd = 1 }'},
            ["recruitment.frequency = 10", "less than or equal to 1"],
        ),
        (
            {"model": 'recruitment = { kind = "lognormal", sd = "0.9" }'},
            ["recruitment.sd = '0.9'", "valid number"],
        ),
        (
            {"model": '[operating_models.b]\nstock = "none.toml"'},
            ["b.stock", "no file", "none.toml"],
        ),
        ({"model": '[operating_models.b]\nstock = "hak"'}, ["Did you mean 'hake'?"]),
        ({"procedure": ""}, ["procedures.mp.rule is missing"]),
        ({"procedure": RULE + "interval = 0"}, ["procedures.mp.interval = 0"]),
        (
            {"procedure": 'rule = { kind = "forty_ten", targt = "fmsy" }'},
            ["procedures.mp.rule.targt", "Did you mean 'target'?"],
        ),
        ({"procedure": 'rule = { kind = "gone.py:Rule" }'}, ["procedures.mp.rule", "gone.py"]),
        ({"procedure": 'rule = { kind = "mine.py:Fix" }'}, ["Did you mean 'Fixed'?"]),
        ({"procedure": 'rule = { kind = "mine.py:Fixed", t = 1 }'}, ["unexpected keyword", "'t'"]),
        ({"procedure": RULE + "[procedures.b]\n" + RULE}, ["procedures.b", "need an estimator"]),
        (
            {"procedure": 'rule = { kind = "dfo_zones", reference = { mean = [1900, 1990] } }'},
            ["procedures.mp.rule", "not all within 1966 to 2009"],
        ),
        ({"procedure": RULE + "true_values = { m = 1 }"}, ["true_values", "no setting 'm'"]),
        ({"procedure": 'rule = { kind = "dfo_zones", limit = [0.2, -1] }'}, ["mp[limit=-1]"]),
        ({"procedure": 'rule = { kind = "dfo_zones", limit = [0.2, 0.2] }'}, ["all different"]),
        ({"model": "weight_years = [2009, 2000]"}, ["weight_years", "smaller one first"]),
        ({"head": 'objectives.a = "P(B > 0.4 BMSY) at least 95"'}, ["from 0 to 1, not 95"]),
        ({"head": 'objectives.a = "be safe"'}, ["objectives.a", "write an objective as in"]),
        ({"head": 'metrics.a = "mean_cach"'}, ["Did you mean 'mean_catch'?"]),
        ({"head": 'metrics.a = { kind = "aav", years = [1, 6] }'}, ["metric a", "[1, 5]"]),
        ({"head": "reference_set = { on = 1 }"}, ["reference_set", "Choose from: om"]),
        ({"head": 'baseline = "m"'}, ["baseline", "Did you mean 'mp'?"]),
        (
            {
                "head": 'objectives.a = "aav at most 0.2"\n'
                'tuning.mp = { setting = "rule.limits", between = [0, 1], objective = "a" }'
            },
            ["tuning.mp", "Did you mean 'limit'?"],
        ),
    ],
)
def test_a_fault_exits_with_2_before_any_work_and_says_what_would_do(write, parts, told):
    path = write(**parts)
    done = CliRunner().invoke(app, ["run", str(path)])
    assert done.exit_code == 2
    for each in told:
        assert each in done.stderr
    assert not done.stdout
    assert not path.with_suffix(".zarr").exists()


def test_a_file_saved_by_notepad_reads_like_a_clean_one(write):
    path = write(head='description = "Merlu du Pacifique, été"')
    text = path.read_text().replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        path.write_bytes(text.encode(encoding))
        assert load_experiment(path).description == "Merlu du Pacifique, été"


def test_lists_make_a_labelled_part_of_each_combination(write):
    experiment = load_experiment(
        write(
            model='weight_years = [2000, 2009]\nrecruitment = { kind = "lognormal", sd = [0, 1] }',
            procedure='rule = { kind = "dfo_zones", limit = [0.2, 0.4] }\ninterval = [1, 3]',
        )
    )
    assert list(experiment.operating_models) == ["om[sd=0]", "om[sd=1]"]
    assert experiment.operating_models["om[sd=1]"].weight_years == (2000, 2009)
    assert {name: (p.rule.limit, p.interval) for name, p in experiment.procedures.items()} == {
        "mp[limit=0.2, interval=1]": (0.2, 1),
        "mp[limit=0.2, interval=3]": (0.2, 3),
        "mp[limit=0.4, interval=1]": (0.4, 1),
        "mp[limit=0.4, interval=3]": (0.4, 3),
    }


@pytest.mark.parametrize(
    ("rule", "labels"),
    [
        ('["forty_ten", "dfo_zones"]', ["rule=forty_ten", "rule=dfo_zones"]),
        (
            '[{ kind = "dfo_zones" }, { kind = "dfo_zones", limit = 0.2 }]',
            ["rule=default", "rule=limit 0.2"],
        ),
        ('{ kind = "schedule", catches = [[1, 2], [3, 4]] }', ["catches=1-2", "catches=3-4"]),
        ('{ kind = "mine.py:Fixed", tonnes = [1, 2], steps = [5, 6] }', ["tonnes=1", "tonnes=2"]),
        ('{ kind = "mine.py:Fixed", steps = { grid = [5, 6] } }', ["steps=5", "steps=6"]),
    ],
)
def test_a_grid_can_run_over_tables_lists_and_plug_ins_settings(write, rule, labels):
    experiment = load_experiment(write(procedure=f"rule = {rule}"))
    assert list(experiment.procedures) == [f"mp[{each}]" for each in labels]


def test_an_absurd_grid_is_refused(write):
    many = list(range(1, 41))
    with pytest.raises(InputError, match="1,600 combinations"):
        load_experiment(write(procedure=f"{RULE}interval = {many}\ncap = {many}"))


def test_an_estimator_takes_what_it_leaves_out_from_the_stock(write):
    own = '[procedures.own]\nestimator = { kind = "tinss", natural_mortality = 0.3 }\n'
    estimator = (
        load_experiment(write(procedure=RULE + own + RULE)).procedure_for("om", "own").estimator
    )
    assert (estimator.natural_mortality, estimator.fmsy.median) == (0.3, 0.35)


def test_an_installed_package_offers_kinds_by_entry_point(write, tmp_path, monkeypatch):
    package = tmp_path / "site" / "their_rules-1.0.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: their-rules\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[fishmse.rules]\nfixed = their_rules:Fixed\n")
    (package.parent / "their_rules.py").write_text(PLUG_INS)
    monkeypatch.syspath_prepend(package.parent)
    try:
        rule = (
            load_experiment(write(procedure='rule = { kind = "fixed", tonnes = 7 }'))
            .procedures["mp"]
            .rule
        )
    finally:
        sys.modules.pop("their_rules", None)
    assert rule.advise(None, None, None) == 7


def test_a_setting_deep_in_an_estimator_keeps_the_stocks_others_beside_it():
    stock = load_stock("lingcod-3c")
    informed = stock.inform(Production(series={"cpue_early": {"sd": 0.123}}))
    before = stock.estimator.series
    assert informed.series["cpue_early"].sd == 0.123
    assert informed.series["cpue_early"].creep == before["cpue_early"].creep is not None
    assert informed.series | {"cpue_early": before["cpue_early"]} == before

"""The first promise: a program that was written against a release keeps working."""

import json
import subprocess
import sys

import pytest

from tests.released.interface import DEMANDS, interface, read

FORMER_DEFAULTS = """kind = "catch_at_age"
catch_sd = 0
deviations = { method = "penalised", first_year = "sampled" }
gears.fishery.ages.pool_by = "sample"
"""
"""As docs/upgrading.md gives them."""


def test_every_name_argument_setting_and_flag_is_still_there(release):
    then, now = read(release / "interface.txt"), interface()
    lost = {
        thing: facts - now.get(thing, set())
        for thing, facts in then.items()
        if not thing.endswith(DEMANDS) and (thing not in now or facts - now[thing])
    }
    assert lost == {}


def test_nothing_must_be_given_that_could_be_left_out(release):
    then, now = read(release / "interface.txt"), interface()
    demanded = {
        thing: now.get(thing + DEMANDS, set()) - then.get(thing + DEMANDS, set()) for thing in then
    }
    assert {thing: facts for thing, facts in demanded.items() if facts} == {}


@pytest.mark.slow
def test_a_users_program_prints_what_it_did_once_it_asks_for_the_former_defaults(
    release, users_folder
):
    stock = users_folder / "stock.toml"
    stock.write_text(stock.read_text().replace('kind = "catch_at_age"\n', FORMER_DEFAULTS))
    done = subprocess.run([sys.executable, "program.py"], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    then = json.loads((release / "printed.json").read_text(encoding="utf-8"))
    now = json.loads(done.stdout)
    for metric in ("mean_catch", "poorest", "safe"):
        # The last three are on the saved fit, whose future survey has been corrected.
        now[metric], then[metric] = now[metric][:-3], then[metric][:-3]
    # A search stops within its tolerance of the mode, at a place that the processor decides.
    assert now == {k: pytest.approx(v, rel=1e-3) for k, v in then.items()}

from dataclasses import replace

import numpy as np
import pytest

from experiments.running.provenance import describe
from experiments.stocks.imported.encoding import decode, encode
from mse.contracts.schedules import Outlook
from mse.population.lengths import Lengths
from mse.population.stock_recruit import HockeyStick, Shepherd


def test_a_history_comes_back_exactly(program):
    given = program.history(fishing_rate=(2, 5), notes=("Año\n1",))
    given = replace(
        given,
        bycatch_f=np.array([np.nan]),
        past_stock_recruit=(Shepherd(r0=1, b0=2, steepness=0.6, shape=1.5),),
        lengths=Lengths(bins=np.arange(3.0), at_age=np.ones((3, 8, 1)).T / 3),
        future=Outlook(
            schedules=given.schedules,
            f_share=np.ones((1, 1)),
            stock_recruit=HockeyStick(r0=np.float64(1), b0=2, breakpoint=0.4),
        ),
    )
    back = decode(encode(given))
    assert describe(back) == describe(given)
    assert type(back.future.stock_recruit) is HockeyStick
    assert back.fishing_rate == (2, 5)


@pytest.mark.parametrize("name", ["InputError", "dataclass", "Path"])
def test_only_records_are_built(name):
    with pytest.raises(KeyError):
        decode(b'{"type": "%s", "fields": {}}\n' % name.encode())

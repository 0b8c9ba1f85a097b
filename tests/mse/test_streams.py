import hashlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mse import InputError, Streams


@given(first=st.integers(-100, 2100), skip=st.integers(0, 150), more=st.integers(1, 150))
def test_a_draw_depends_on_its_year_and_not_on_the_years_around_it(first, skip, more):
    streams = Streams(seed=3, replicate=2)
    whole = streams.normal("a", range(first, first + skip + more))
    assert whole[skip] == streams.normal("a", range(first + skip, first + skip + 1))[0]
    assert whole[::3].tolist() == streams.normal("a", range(first, first + skip + more, 3)).tolist()


def test_no_two_seeds_replicates_processes_or_years_share_draws():
    firsts = []
    for seed in (0, 1, 7, 8, 2**32, 2**32 + 1):
        for replicate in range(10):
            for process in ("a", "b"):
                streams = Streams(seed, replicate)
                firsts += [streams.generator(process, year).random() for year in (None, 0, 1, 31)]
                firsts += streams.uniform(process, range(0, 2048, 64)).tolist()
    assert len(set(firsts)) == len(firsts)


def test_draws_have_their_distributions_and_processes_are_unrelated():
    streams, years = Streams(1, 0), range(5000)
    normal = streams.normal("a", years)
    assert stats.kstest(normal, "norm").pvalue > 0.001
    assert stats.kstest(streams.uniform("b", years), "uniform").pvalue > 0.001
    assert abs(np.corrcoef(normal, streams.normal("c", years))[0, 1]) < 4 / np.sqrt(5000)


@given(seed=st.integers(0, 2**140), replicate=st.integers(0, 10**7), year=st.integers(0, 3000))
def test_a_stream_is_that_of_a_seed_sequence_with_its_key(seed, replicate, year):
    name = np.frombuffer(hashlib.sha256(b"ages").digest()[:16], dtype="<u4").tolist()
    sequence = np.random.SeedSequence(seed, spawn_key=(replicate, *name, 1, year))
    expected = np.random.default_rng(sequence).random()
    assert Streams(seed, replicate).generator("ages", year).random() == expected


@pytest.mark.parametrize(
    ("seed", "replicate"), [(-1, 0), (0, np.int64(-1)), (0, 2**32), (0, 1.5), (1.5, 0)]
)
def test_a_key_that_could_be_taken_for_another_is_refused(seed, replicate):
    with pytest.raises((InputError, TypeError)):
        Streams(seed, replicate)

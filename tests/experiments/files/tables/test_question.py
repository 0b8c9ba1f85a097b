import tomllib

from hypothesis import given
from hypothesis import strategies as st

from experiments.files.messages import harmless
from experiments.files.tables.question import toml_line

TEXT = st.text(st.characters(exclude_categories=["Cs"]))


@given(TEXT, st.dictionaries(TEXT, TEXT | st.lists(TEXT, max_size=2), max_size=3), TEXT)
def test_a_line_to_paste_reads_back_whatever_its_texts_hold(key, options, comment):
    assert tomllib.loads(harmless(toml_line(key, options, comment))) == {key: options}

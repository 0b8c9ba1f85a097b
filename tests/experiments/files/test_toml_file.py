import pytest

from experiments import load_stock
from experiments.files.toml_file import parse_toml
from mse import InputError


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("a." * 40_000 + "a = 1", "line 1: .* 20 levels", id="dotted key"),
        pytest.param(
            "x = 1\n[" + '"a" . ' * 2000 + "a]", "line 2: .* 20 levels", id="quoted header"
        ),
        pytest.param("a = " + "{ b = " * 200 + "1" + " }" * 200, "20 levels", id="inline tables"),
        pytest.param("a = " + "[" * 5000 + "]" * 5000, "20 levels", id="lists"),
        pytest.param("a = " + "9" * 5000, "line 1: .* 100 digits", id="whole number"),
        pytest.param("a = 1\na = 2", "sets a key again", id="twice"),
        pytest.param("a = 0x" + "f" * 5000, "line 1: .* 100 digits", id="hexadecimal"),
    ],
)
def test_a_file_past_a_limit_or_with_a_key_twice_is_refused(text, message):
    with pytest.raises(InputError, match=f"^stock.toml.*{message}"):
        parse_toml(text, "stock.toml")


def test_spaces_that_look_ordinary_are_so_outside_of_texts():
    text = '[data]\u200b\ncatch\xa0=\u202f"a\xa0b.csv"\xa0# c\n'
    assert parse_toml(text, "") == {"data": {"catch": "a\xa0b.csv"}}


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_texts_and_comments_may_hold_what_keys_may_not(quote):
    words = "a." * 50 + "9" * 200 + " #\xa0"
    assert parse_toml(f"# it's {words}\nkey = {quote}{words}{quote}\n", "") == {"key": words}


@pytest.mark.parametrize(
    "name", ["x" * 5000, "x" * 5000 + "@a", "a\0b", "~no-such-user/stock.toml"], ids=range(4)
)
def test_a_path_that_cannot_be_one_is_refused(name):
    with pytest.raises(InputError, match=r"cannot be used|there is no file"):
        load_stock(name)

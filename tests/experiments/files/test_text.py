import pytest

from experiments.files.text import MAX_BYTES, read_text
from mse import InputError

TEXT = '# « relevé\xa0» d’été\nname = "Gaspé"\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "stock.toml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is not text"),
        (b"a\nb\x1b[31m\n", r"line 2: the character '\\x1b'"),
        ("relevé\n".encode() + "relevé\n".encode("cp1252"), "line 2: .* known encoding"),
        ("year\nУлов\n".encode("cp1251"), "line 2: .* known encoding"),
        ("year".encode("utf-16")[:-1], "known encoding"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.csv.*{message}"):
        read_text(tmp_path / "a.csv")


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="this is a folder"):
        read_text(tmp_path)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 10,000,000"):
        read_text(tmp_path / "huge.csv")

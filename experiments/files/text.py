"""Text files as people save them."""

import codecs
import re
import stat
from pathlib import Path

from mse.errors import InputError

MAX_BYTES = 10_000_000

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
# Any bytes decode as Windows-1252. These are an accent or a quotation mark in UTF-8, and a whole
# word in another alphabet's code page.
_NOT_WINDOWS_1252 = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80|[\xa1-\xff]{4}")


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with `\\n` for line ends."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The contents of an ordinary file of at most `limit` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            problem = f"this is {kind}. Give the path of a file."
        elif status.st_size > limit:
            problem = f"the file has {status.st_size:,} bytes, and the limit is {limit:,}."
        else:
            return path.read_bytes()
    except FileNotFoundError:
        problem = "there is no such file."
    except (OSError, ValueError) as error:
        problem = f"the file cannot be read ({getattr(error, 'strerror', error)})."
    raise InputError(f"{path}: {problem}")


def decode(content: bytes, name: str) -> str:
    """The text of `content`, which errors call `name`."""
    advice = "Give a text file, saved as UTF-8."
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
            break
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
    else:
        raise InputError(f"{name}, line {line}: this is not text in a known encoding. {advice}")
    # Old DOS programs end a file with Ctrl-Z, and joined files keep a mark at each join.
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{name}, line {line}: the character {control[0]!r} is not text. {advice}")
    return text


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    # UTF-16 with no mark: digits and Latin letters leave every other byte zero.
    for start, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if content[start::2].count(0) > len(content) / 4:
            return [encoding]
    return ["utf-8"] if _NOT_WINDOWS_1252.search(content) else ["utf-8", "cp1252"]

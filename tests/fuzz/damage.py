"""Random slips in a file, of the kinds that parsers stumble on."""

import io
import re
import zipfile

NUMBERS = [
    *("0", "-1", "1", "2", "3", "-9999", "0.5", "1e-320", "1e308", "-1e308", "1e99", "nan", "inf"),
    *("999", "1000", "2999", "99999", "4294967296", "9" * 30, "9" * 5000, "1,5", "1.2.3", "٣", "²"),
]
WORDS = [
    *(
        "",
        " ",
        "year",
        "Total",
        "catch",
        "cv",
        "age",
        "sex",
        "fleet",
        "series",
        "unit",
        "kg",
        "+gp",
    ),
    *(
        "2005/06",
        "2005-01-01",
        "2005*",
        "NA",
        "#",
        '"',
        "'",
        "(",
        ")",
        "%",
        "/",
        "\\",
        "\x1b",
        "\0",
    ),
    *(",", ";", "\t", "|", "\n", "=", "[", "]", "{", "}", "[]", "{}", "[[]]", "true", '""', "\xa0"),
    *("[1, 2]", '{ kind = "step" }', "1979-05-27", "~x", "@", "<", ">", "and", "P(", "\u202e", "İ"),
]
_TOKEN = re.compile(r'"[^"\n]*"|[\w.+-]+')


def damaged(random, text):
    for _ in range(random.choice([1, 1, 1, 2, 3, 8])):
        text = random.choice([_token, _token, _token, _lines, _characters])(random, text)
    return text


def _token(random, text):
    start = random.randrange(len(text) + 1)
    found = _TOKEN.search(text, start) or _TOKEN.search(text)
    if not found:
        return random.choice(WORDS)
    other = _TOKEN.search(text, random.randrange(len(text))) or found
    new = random.choice([*random.sample(NUMBERS, 2), random.choice(WORDS), other[0]])
    if random.random() < 0.1:
        return text.replace(found[0], new[:40])
    return text[: found.start()] + new + text[found.end() :]


def _lines(random, text):
    lines = text.split("\n")
    first = random.randrange(len(lines))
    last = first + random.choice([1, 1, 1, 3, len(lines)])
    if random.random() < 0.5:
        del lines[first:last]
    else:
        lines.insert(random.randrange(len(lines)), "\n".join(lines[first:last]))
    return "\n".join(lines)


def _characters(random, text):
    start = random.randrange(len(text) + 1)
    return text[:start] + random.choice(WORDS) + text[start + random.choice([0, 1, 5]) :]


def damaged_workbook(random, content):
    """In its bytes, or in the text of one of the files that it zips."""
    if random.random() < 0.2:
        start = random.randrange(len(content))
        return content[:start] + random.randbytes(2) + content[start + 2 :]
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w") as new:
        sheets = [name for name in old.namelist() if "sheet" in name or "content" in name]
        chosen = random.choice(sheets * 3 + old.namelist())
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, damaged(random, part.decode()) if name == chosen else part)
    return copy.getvalue()

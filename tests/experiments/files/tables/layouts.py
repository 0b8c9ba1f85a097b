"""A known catch or index, written in a random layout with other things beside it."""

import csv
import io
import tomllib
from random import Random
from typing import NamedTuple

from experiments.files.tables.question import OpenQuestion

GEARS = ["Trawl", "Longline", "Gillnet", "Recreational", "Seine"]
FOREIGN_GEARS = ["Schleppnetz", "Verkko", "Arrastre", "Garn", "底曳網"]
SURVEYS = ["acoustic", "trawl", "Spring survey", "Longline CPUE"]
FOREIGN_SURVEYS = ["Herbstfahrt", "Campaña", "Tokt", "調査"]
# Kilograms in each, as a heading might put it. The last four are in no vocabulary.
UNITS = {
    "{}": 1e3,
    "{} (t)": 1e3,
    "{}_kg": 1,
    "{}Lbs": 0.45359237,
    "{} ('000 t)": 1e6,
    "{} in thousand tonnes": 1e6,
    "{} [tuhatta tonnia]": 1e6,
    "{} kiloina": 1,
    "{} (千トン)": 1e6,
    "{} (tys. t)": 1e6,
}
YEAR_FORMS = ["{0}", "{0}", "{0}.0", "{0}-12-31", "1/1/{0}", "{0}/{1:02d}", "{0}*"]


class Written(NamedTuple):
    text: str
    years: list[int]
    truth: list[list[float]]
    """Of each fleet or series, by year."""
    columns: int


def _series(random, years, level):
    return [round(level * random.uniform(0.5, 1.5)) for _ in years]


def _years(random):
    first = random.randint(1950, 2005)
    return list(range(first, first + random.randint(8, 20)))


def catch_table(seed):
    random = Random(seed)
    years, count = _years(random), random.randint(1, 3)
    fleets = random.sample(random.choice([GEARS, GEARS, FOREIGN_GEARS]), count)
    catches = [_series(random, years, random.choice([80, 700, 2000, 30000])) for _ in fleets]
    total = list(map(sum, zip(*catches, strict=True)))
    unit = random.choice([*UNITS, "{}", "{} (t)"])
    truth = [[value * UNITS[unit] / 1e3 for value in each] for each in catches]
    catch = unit.format(random.choice(["Catch", "Landings", "Capturas", "Saalis"]))
    beside = {
        random.choice(["TAC", "Kiintiö"]): [round(1.2 * max(total), -2)] * len(years),
        random.choice(["Value ($)", "Wert", "Trawl arvo"]): [310 * each for each in total],
        random.choice(["Effort", "Aufwand", "Fishing days"]): _series(random, years, 900),
        random.choice(["% trawl", "Anteil"]): _series(random, years, 50),
        random.choice(["Catch (no.)", "Stück"]): [7 * each for each in total],
    }
    beside = dict(random.sample(sorted(beside.items()), random.choice([0, 0, 1, 2])))
    if random.random() < 0.35:
        return Written(
            _long(random, years, fleets, catches, catch, beside), years, truth, 1 + len(beside)
        )
    headings = [unit.format(fleet) for fleet in fleets] if count > 1 else [catch]
    columns = dict(zip(headings, catches, strict=True))
    if count > 1 and random.random() < 0.4:
        columns[unit.format(random.choice(["Total", "Gesamt", "Catch"]))] = total
    if count > 2 and random.random() < 0.3:
        both = [a + b for a, b in zip(*catches[:2], strict=True)]
        columns[unit.format(random.choice(["Commercial", "Yhteensä"]))] = both
    return Written(_wide(random, years, columns | beside), years, truth, len(columns | beside))


def index_table(seed):
    random = Random(seed)
    years = _years(random)
    names = random.sample(random.choice([SURVEYS, SURVEYS, FOREIGN_SURVEYS]), random.randint(1, 3))
    truth = [_series(random, years, random.choice([30, 900, 2000])) for _ in names]
    first = truth[0]
    bounds = random.choice([("Low", "High"), ("unten", "oben"), ("2.5%", "97.5%"), ("L95", "U95")])
    groups = [
        {
            bounds[0]: [round(0.7 * x, 1) for x in first],
            bounds[1]: [round(1.4 * x, 1) for x in first],
        },
        {random.choice(["depth", "Tiefe", "Survey syvyys"]): _series(random, years, 70)},
        {random.choice(["Catch", "Saalis"]): _series(random, years, 5000)},
        {f"{names[0]} {random.choice(['numbers', 'Stück'])}": [3 * each for each in first]},
    ]
    chosen = random.sample(groups, random.choice([0, 0, 1, 2]))
    beside = {name: values for group in chosen for name, values in group.items()}
    if random.random() < 0.3:
        value = random.choice(["index", "Biomass", "Wert"])
        return Written(
            _long(random, years, names, truth, value, beside, "series"),
            years,
            truth,
            1 + len(beside),
        )
    columns = dict(zip(names, truth, strict=True))
    return Written(_wide(random, years, columns | beside), years, truth, len(columns | beside))


def _wide(random, years, columns):
    order = list(columns)
    if random.random() < 0.3:
        random.shuffle(order)
    rows = [[_year_heading(random), *order]]
    rows += [
        [year, *(columns[c][n] for c in order)] for n, year in enumerate(_dates(random, years))
    ]
    if random.random() < 0.2:
        return _saved(random, [list(row) for row in zip(*rows, strict=True)])
    if random.random() < 0.2:
        rows[1:] = rows[:0:-1]
    return _saved(random, _with_year_moved(random, rows))


def _long(random, years, names, series, value, beside, label="fleet"):
    label = random.choice([label, label, "Laivasto"])
    is_catch = label != "series" and value not in ("index", "Biomass", "Wert")
    split = random.choice([None, None, "month", "Kuukausi"]) if is_catch else None
    stock = random.choice([None, None, "species", "Laji"])
    header = [_year_heading(random), label, value, *beside]
    rows = []
    for n, year in enumerate(_dates(random, years)):
        for name, values in zip(names, series, strict=True):
            others = [each[n] for each in beside.values()]
            parts = [values[n] // 3, values[n] - values[n] // 3] if split else [values[n]]
            for month, part in enumerate(parts, 1):
                for fish, factor in (("cod", 1), ("haddock", 2))[: 2 if stock else 1]:
                    rows.append([year, name, part * factor, *others])
                    rows[-1] += [month] * bool(split) + [fish] * bool(stock)
    if random.random() < 0.3:
        random.shuffle(rows)
    header += filter(None, [split, stock])
    return _saved(random, _with_year_moved(random, [header, *rows]))


def _year_heading(random):
    return random.choice(["year", "Year", "Año", "Vuosi", "年", ""])


def _dates(random, years):
    form = random.choice(YEAR_FORMS)
    return [form.format(year, (year + 1) % 100) for year in years]


def _with_year_moved(random, rows):
    place = random.choice([0, 0, 0, 1, len(rows[0]) - 1])
    return [[*row[1 : place + 1], row[0], *row[place + 1 :]] for row in rows]


def _saved(random, rows):
    above = random.choice([[], [], [["Table 3. Taulukko"]], [["Northern stock"], []]])
    below = random.choice([[], [], [["* provisional"]], [[], ["Parameters"], [0.2, "M"]]])
    margin = [""] * random.choice([0, 0, 1])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=random.choice(",,;\t"))
    writer.writerows(margin + row if row else row for row in above + rows + below)
    return text.getvalue()


def options_in(line):
    """What pasting a line of a question would set."""
    (options,) = tomllib.loads(line).values()
    return options


def readings_of(read, options, depth=3):
    """What a table gives at once, or else by each answer to its question, with how many
    questions were answered."""
    try:
        yield read(options), 0
    except OpenQuestion as question:
        for line in question.lines if depth else ():
            for result, asked in readings_of(read, options_in(line), depth - 1):
                yield result, asked + 1

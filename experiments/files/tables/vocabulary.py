"""The words that headings are made of, without case or accents.

A word belongs here only if it means one thing in a fisheries table, in every language. One that is
missing leads to a question; one that is wrongly here leads to a wrong number.
"""


def _any_of(names: str) -> frozenset[str]:
    return frozenset(name.strip() for name in names.split(","))


# Whole headings.
YEAR = _any_of("year, years, yr, yrs, yy, yyyy, annee, annees, an, fishing year, calendar year")
SERIES = _any_of("series, serie, series name, index name, survey name, name, nom")
NOTES = _any_of(
    "note, notes, comment, comments, remarks, source, sources, commentaire, remarques, flag, "
    "status, reference, notas"
)
UNITS = _any_of("unit, units, unite, unites, unit name")
AGE = _any_of("age, ages")
SEX = _any_of("sex, sexe, gender")
PLUS_GROUP = _any_of("gp, plus, plus group, plusgroup, plus gp, pg")
SAMPLE_SIZE = _any_of(
    "n, sample size, samplesize, samples, nsamp, nsamples, n samples, n fish, ess, neff, n eff, "
    "effective sample size, taille d echantillon, taille de l echantillon, taille echantillon"
)
UNNAMED_INDEX = _any_of(
    "index, indices, indice, cpue, lpue, pue, survey, releve, abundance, abondance, biomass, "
    "biomasse, abundance index, indice d abondance, catch rate"
)
SYMBOLS = _any_of("f, m, z, r, n, fbar, fmsy, msy")

# What is taken from the sea.
LANDINGS = _any_of(
    "landings, landing, landed, retained, debarquement, debarquements, desembarque, desembarques"
)
DISCARDS = _any_of("discards, discard, discarded, rejets, descartes")
CATCH = LANDINGS | _any_of(
    "catch, catches, caught, removals, harvest, yield, capture, captures, prise, prises, captura, "
    "capturas, catture, fang, fangst, vangst"
)
TOTAL = _any_of(
    "total, totals, totale, totales, totaux, tot, subtotal, sum, somme, all, combined, grand"
)
FLEET = _any_of(
    "fleet, fleets, fishery, fisheries, gear, gears, sector, flotte, flottille, pecherie, engin"
)
SECTOR = _any_of(
    "commercial, commerciale, recreational, recreative, sport, sportive, artisanal, artisanale, "
    "industrial, subsistence, tribal, customary, foreign, domestic, bycatch, other, others, autres"
)
GEAR = SECTOR | _any_of(
    "trawl, trawls, chalut, longline, longlines, palangre, line, lines, handline, hook, troll, "
    "gillnet, gillnets, net, nets, filet, seine, senne, trap, traps, pot, pots, casier, dredge, "
    "drague, jig, bottom, midwater, pelagic, demersal, otter, beam, purse, pole, fixed, mobile, ll"
)
PLACE = _any_of(
    "north, south, east, west, northern, southern, eastern, western, central, nord, sud, ouest, "
    "inshore, offshore, inside, outside, coastal, us, usa, canada, canadian, spring, summer, fall, "
    "autumn, winter, printemps, automne, hiver, early, late, male, males, female, females"
)
MONTHS = _any_of(
    "jan, feb, mar, apr, may, jun, jul, aug, sep, sept, oct, nov, dec, january, february, march, "
    "april, june, july, august, september, october, november, december"
)

# What measures abundance.
SURVEY = _any_of("survey, surveys, releve, acoustic, acoustique")
CATCH_RATE = _any_of("cpue, lpue, pue")
INDEX = _any_of("index, indices, indice, abundance, abondance, biomass, biomasse")
RATE = _any_of("rate, taux, per, par")
VALUE = _any_of("value, values, valeur, obs, estimate, data")
LOG = _any_of("log, ln")
CV = _any_of("cv, c v, coefficient of variation, coefficient de variation, log se, se log, log sd")
SPREAD = _any_of("cv, se, sd, stderr, std, error, erreur, ecart, sigma, var, variance")
BOUND = _any_of(
    "ci, lower, upper, low, high, lo, hi, lwr, upr, lcl, ucl, lci, uci, min, max, bound, limit"
)

# Numbers that often stand beside catches and indices, and are neither.
ASIDE = _any_of(
    "effort, tac, tacc, quota, advice, abc, acl, ofl, id, sets, tows, hauls, hooks, trips, "
    "stations, vessels, boats, days, hours, records, geom, depth, temp, temperature, sst, "
    "salinity, latitude, longitude, lat, lon, mortality, price, revenue, usd, cad, eur, "
    "dollars, euros"
)
RUNNING = _any_of("cumulative, cumulated, cum, running, ytd, cumul, acumulado, acumulada")
BODY = _any_of("length, lengths, cm, mm, mature, maturity")
ASSESSED = _any_of("ssb, tsb, recruitment, recruits, recrutement, recrues")
COUNT = _any_of("no, nos, num, number, numbers, nombre, count, pieces, individuals")

# What tells rows apart.
WHAT = _any_of("stock, species, taxon, espece, especie")
# These only ever raise a question: whether two kinds of fish belong in one stock.
SPECIES = _any_of(
    "cod, haddock, hake, whiting, saithe, pollock, pollack, ling, lingcod, herring, sprat, "
    "sardine, anchovy, mackerel, plaice, sole, flounder, halibut, turbot, redfish, rockfish, "
    "sablefish, perch, salmon, trout, yellowfin, bigeye, skipjack, albacore, bluefin, swordfish, "
    "snapper, grouper, shrimp, lobster, crab, squid, scallop, morue, aiglefin, merlu, hareng, "
    "merluza, bacalao, sardina, anchoveta, jurel, torsk, hyse, sild, kabeljau, dorsch, hering, "
    "aquaculture"
)
WHERE = _any_of("area, region, zone, division, subarea, country, nation, port, state, pays")
PERIOD = _any_of("month, mois, mes, quarter, qtr, trimestre, season, week, day, date")

# Words that change nothing of what a column holds.
FILLER = _any_of(
    "in, en, of, de, des, du, d, the, and, et, by, annual, yearly, reported, official, nominal, "
    "observed, estimated, mean, average, relative, standardized, standardised, weight, wt, poids, "
    "live, round, whole, quantity, amount, metric, fish, fishing, name, provisional, "
    "preliminary, revised, final"
)

KILOGRAMS = {
    **dict.fromkeys(
        _any_of("t, mt, ton, tons, tonne, tonnes, tonn, tonnen, tonelada, toneladas"), 1e3
    ),
    **dict.fromkeys(_any_of("kt, kiloton, kilotons, kilotonne, kilotonnes"), 1e6),
    **dict.fromkeys(_any_of("kg, kgs, kilo, kilos, kilogram, kilograms, kilogrammes"), 1.0),
    **dict.fromkeys(_any_of("kilogramm, kilogramos"), 1.0),
    **dict.fromkeys(_any_of("g, gram, grams, gramme, grammes, gramm, gramos"), 1e-3),
    "shortton": 907.18474,
    "longton": 1016.0469088,
    **dict.fromkeys(_any_of("lb, lbs, pound, pounds, livre, livres"), 0.45359237),
}
SCALES = {
    **dict.fromkeys(_any_of("hundred, hundreds"), 1e2),
    **dict.fromkeys(_any_of("thousand, thousands, milliers, miles, tausend, tusen"), 1e3),
    **dict.fromkeys(_any_of("million, millions, millones"), 1e6),
}

KNOWN = frozenset().union(
    *(CATCH, DISCARDS, TOTAL, FLEET, GEAR, PLACE, MONTHS, SURVEY, CATCH_RATE, INDEX, RATE, VALUE),
    *(LOG, SPREAD, BOUND, ASIDE, ASSESSED, COUNT, WHAT, WHERE, PERIOD, FILLER, KILOGRAMS, SCALES),
    *(RUNNING, BODY),
)

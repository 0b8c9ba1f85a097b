"""How high a fishing mortality may go, from the lowest ceiling to the highest."""

PLAUSIBLE_F = 3.0
"""Above this a fit is penalised, and says that it rests on a bound. By default no truth is fished
harder."""

HIGHEST_FITTED_F = 10.0
"""A fit or a forecast fishes no harder than this, whatever the catch."""

HIGHEST_F = 20.0
"""Nothing goes higher: no search, no real catch that is replayed, and no `max_f`. A reference point
beyond it is infinite, but FMSY stops here."""

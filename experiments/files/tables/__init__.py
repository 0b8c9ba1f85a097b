"""Tables by year, as people really keep them.

`reading` fetches rows from `delimited` text, a `workbook` or a data frame. `year_line` finds the
years among them by their values, and `layout` the `table` around those. Then `catch`, `index`,
`ages`, `weight` and `deviations` each say what one kind of table means.

A reader accounts for every column. It goes by the `relations` among the values, and by the
`meaning` of each word of a heading. What is left over becomes a `question`, never a default, so a
word that the `vocabulary` lacks costs the user an answer and not a wrong number.
"""

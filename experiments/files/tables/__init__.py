"""Tables by year, as people really keep them.

`source` fetches rows from `delimited` text, a `workbook` or a data frame. `layout` finds the
`table` among them, with the help of `cells` and `headings`. Then `catch`, `index`, `ages` and
`weight` each say what one kind of table means.
"""

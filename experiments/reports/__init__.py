"""Words, tables, figures and pages, for the terminal, for HTML and for notebooks."""

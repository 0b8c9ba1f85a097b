"""Tables of text, which the terminal, the pages and notebooks all show."""

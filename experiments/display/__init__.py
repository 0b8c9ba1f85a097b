"""Labels, number formats and tables of text, which the terminal and the reports share."""

"""A stock, its file, and its saved and packed forms."""

"""Stocks: their data and fits, saved and packed, and their sensitivity runs."""

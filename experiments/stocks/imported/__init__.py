"""Stocks that other programs fitted, alone or in an ensemble."""

"""Stocks that are stated from their life history, with no fit."""

"""Surplus production models, with or without process error."""

"""Awatea's input file."""

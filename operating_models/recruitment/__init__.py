"""Processes that multiply the stock-recruit curve by a random factor of mean one."""

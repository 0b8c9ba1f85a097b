"""Packed stocks: a fit's draws with none of its observations, small enough to pass around."""

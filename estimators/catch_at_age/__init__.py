"""The statistical catch-at-age model, led by R0 and steepness."""

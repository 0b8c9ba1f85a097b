"""A stock whose history another program worked out."""

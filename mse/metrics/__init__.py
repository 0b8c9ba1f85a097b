"""Performance metrics. Each measures the replicates apart, so they are the unit of error."""

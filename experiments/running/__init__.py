"""Running an experiment: blocks of replicates, spread over a dask cluster."""

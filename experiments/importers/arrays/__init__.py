"""Arrays from any program, in one NetCDF layout, which we also write."""

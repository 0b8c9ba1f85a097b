"""The zarr store of results: its layout, writing to it, and reading it."""

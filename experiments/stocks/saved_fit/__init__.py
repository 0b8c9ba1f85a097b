"""Fits as zarr stores: the layout, writing one, and opening one as a stock."""

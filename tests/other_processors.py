"""Stores of release 0.1.0 know hake's maturity to the last bit, which the processor decides."""

import json

import xarray as xr

from experiments import load_stock
from experiments.running.provenance import describe
from mse.record import OF_REPLICATE


def as_if_made_here(store):
    """Only then can a sample be extended on any machine. Saved and packed stocks hold their own."""
    root = json.loads((store / "zarr.json").read_bytes())
    for model in root["attributes"].get("experiment", {}).get("operating_models", {}).values():
        if model["stock"]["name"] == "hake":
            maturity = load_stock("hake").observations.biology.maturity
            model["stock"]["observations"]["biology"]["maturity"] = describe(maturity)
    (store / "zarr.json").write_text(json.dumps(root), encoding="utf-8")


def assert_kept(after, before):
    """To the bit, but for reference points, which an extension may work out on this processor."""
    again = [name for name in OF_REPLICATE if name in before]
    xr.testing.assert_equal(after.drop_vars(again), before.drop_vars(again))
    xr.testing.assert_allclose(after[again], before[again], rtol=1e-3)

"""The speed of the closed loop, beside openMSE's: `python -m benchmarks.speed`."""

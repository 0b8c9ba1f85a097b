"""Stock Synthesis 3.30: the input files of a model, and the report of its fit."""

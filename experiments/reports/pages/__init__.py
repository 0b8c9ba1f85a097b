"""One HTML file for a study or a fit."""

"""What a study or a fit found, in plain sentences."""

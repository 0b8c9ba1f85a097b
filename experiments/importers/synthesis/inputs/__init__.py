"""The starter, data and control files, as observations and `catch_at_age` settings."""

"""The data that an assessor would get from the true stock."""

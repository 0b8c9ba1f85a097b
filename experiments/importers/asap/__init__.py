"""ASAP3, the Age Structured Assessment Program."""

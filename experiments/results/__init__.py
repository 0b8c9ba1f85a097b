"""A store's answers, as tidy tables and exports."""

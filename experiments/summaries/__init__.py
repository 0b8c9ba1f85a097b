"""The tables that answer a study's questions, from its store."""

"""Text, TOML, tables, kinds and plug-ins. Nothing here knows of a stock or an experiment."""

"""Reading what users write: experiment files, stock files, tables and plug-ins."""

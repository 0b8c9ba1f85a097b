"""Studies that take more than one run of the engine, and the questions that any study asks."""

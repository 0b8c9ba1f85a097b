"""What the input files of programs built with AD Model Builder have in common."""

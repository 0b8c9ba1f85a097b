"""What the packages say to each other."""

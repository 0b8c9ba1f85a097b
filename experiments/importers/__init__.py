"""Other programs' files, as the types of `mse`. Each program has a folder."""

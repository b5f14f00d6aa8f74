"""An approximate inverse for the eigenvalue solves: `level_water.py`, helped by `long_modes.py`."""

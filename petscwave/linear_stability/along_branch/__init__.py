"""Changes of stability along a branch of waves.

Start with `changes.py`, which tells which modes begin or cease to grow in a step. `threshold.py`
finds where. `narrow_bands.py` looks for growth that begins and ends again within one step.
"""

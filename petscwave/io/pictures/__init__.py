"""Pictures, one module for each kind of result.

Start with `gallery.py`, which chooses the picture for a set of waves.
"""

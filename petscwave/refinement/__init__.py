"""From a guess to a checked wave, on the grid and in the box that it needs.

Start with `refine.py`. `resize.py` says how many nodes a wave needs and moves it to another box,
and `regrid.py` moves it between uniform and mapped grids.
"""

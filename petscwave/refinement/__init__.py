"""From a guess to a checked wave, on the grid and in the box that it needs.

Start with `refine.py`. `resize.py` says how many nodes a wave needs and moves it to another box,
`regrid.py` moves it to another map, and `short_ripples.py` steers grids around a resonance.
"""

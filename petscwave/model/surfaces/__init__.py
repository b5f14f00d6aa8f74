"""A steady surface as a Fourier series on a grid: of its elevation, or of its angle.

Start with `surface.py`. `angle.py` serves crests that are almost corners.
"""

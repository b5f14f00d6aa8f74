"""Numerical tools with no water in them: transforms, Fourier series, peaks and roots.

Start with `series.py`, which fixes the nodes and the order of the coefficients.
"""

"""Euler's equations linearised about a steady wave. Their eigenvalues decide its stability.

Start with `operator.py`. `background.py` holds the coefficients that the wave supplies.
"""

"""Writing results for other programs.

Start with `waves.py`, which writes surfaces, summaries and flows. `runs.py` and `spectra.py` do so
for runs in time and eigenvalues, and `other_codes/` writes Fourier coefficients.
"""

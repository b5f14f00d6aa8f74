"""Writing results for other programs. `jobs/export.py` chooses among these.

Start with `waves.py`, which writes surfaces and summaries through `columns.py`. `runs.py`,
`spectra.py` and `flows.py` do so for runs, eigenvalues and flow fields. `other_codes/` writes a
periodic wave as Fourier coefficients.
"""

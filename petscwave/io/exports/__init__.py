"""Writing results for other programs. `jobs/export.py` chooses among these.

Start with `results.py`, which turns results into tables, and writes them through `columns.py`.
`other_codes/` writes a periodic wave as Fourier coefficients.
"""

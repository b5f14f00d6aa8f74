"""Reading users' surfaces from text tables and from NumPy's and MATLAB's arrays.

Start with `guesses.py` or `run_sources.py`. `containers.py` tells a file's format.
`text.py`, `cells.py` and `columns.py` parse text, and `arrays.py` takes arrays; both give a `Table`
(`table.py`). `profiles.py` puts its columns in the right units, and `rows.py` refuses outliers.
`time_series.py` keeps a record against time from passing for a profile.
"""

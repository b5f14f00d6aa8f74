"""Reading users' surfaces from text tables and from NumPy's and MATLAB's arrays.

Start with `guesses.py`. `columns.py` parses text, and `profiles.py` gives the columns a meaning.
"""

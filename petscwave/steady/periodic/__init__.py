"""Searches for periodic waves.

Start with `search.py`, which says what they all hold. `wave.py` chooses between `gravity.py` and
`tension.py`, and starts from a stored wave; `from_table.py` starts from a user's table.
"""

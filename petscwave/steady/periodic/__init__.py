"""Searches for periodic waves.

Start with `wave.py`, which hands a request to `gravity.py` or to `tension.py`.
"""

"""Whole jobs, shared by Python, the command line and campaigns: keywords in, results out.

Start with `wave.py`, the job of one wave. `branch.py`, `stability.py`, `evolution.py` and
`export.py` are the others.
"""

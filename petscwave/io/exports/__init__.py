"""Writing results for other programs.

Start with `waves.py`.
"""

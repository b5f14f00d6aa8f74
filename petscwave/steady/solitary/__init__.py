"""Searches for solitary waves: one hump, several, steep, in deep water, or from a guess.

Start with `one_hump.py`, from which most of the others derive.
"""

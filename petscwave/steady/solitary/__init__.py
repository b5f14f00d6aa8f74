"""Searches for solitary waves: one hump, several, steep, in deep water, or from a guess.

Start with `one_hump.py`, from which most of the others derive. A generalised wave depends on its
box: `box_family.py` follows it from box to box, and `given_box.py` fits it into the user's.
"""

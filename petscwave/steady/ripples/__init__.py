"""The search for a high hump whose tail is a train of steep ripples.

Start with `hump.py`. `sketch.py` finds a rough wave cheaply, by following the `valley.py` of
smallest tails, and then finishes it.
"""

"""How each kind of wave is named, what it may vary, and which of them cannot exist.

Start with `kinds.py`, whose classes answer for the kinds. `pulses.py` and `trains.py` turn keywords
into dimensionless numbers, and the two `_limits.py` modules refuse.
"""

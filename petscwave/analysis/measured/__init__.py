"""From the rows of a user's table, exact or noisy, to a smooth surface.

Start with `profile.py`, which holds the rows. `surface.py` reads them for a run in time, and
`guess.py` and `period.py` for a solitary and a periodic wave. All go through the same steps:
`noise.py` tells noise from signal and filters it out, `ends.py` and `sampling.py` turn the rows
into a Fourier series in x, and `conformal.py` maps that series to the conformal variable.
"""

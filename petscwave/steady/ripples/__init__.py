"""The search for a high hump whose tail is a train of steep ripples.

Newton's method cannot reach such a wave from a cold start. So a rough wave, the *sketch*, is
followed from a lower one along the valley of least tails, in a short box and on a coarse grid.

Start with `hump.py`, which chooses the way. `sketch.py` makes the sketch, by the steps of
`stepper.py` and the solves of `valley.py`, and `finish.py` turns it into a verified wave.
`estimates.py` says where the tail begins and what it will cost, and `phase.py` measures ripples.
"""

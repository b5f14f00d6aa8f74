"""The search for a high hump whose tail is a train of steep ripples.

Newton's method cannot reach such a wave from weakly nonlinear theory. So it is followed from a
lower one, keeping to the waves of least tail. The waves on the way are *rough*: they are solved in
a short box, on a coarse grid and to a loose tolerance. Only the last is refined and verified.

Start with `hump.py`, which has the strategies and refines that wave. `rough_branch.py` follows the
rough waves, `valley.py` solves for each, and `phase.py` measures and predicts their ripples.
"""

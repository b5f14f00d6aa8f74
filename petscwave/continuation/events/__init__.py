"""The parts that watch a walk along a branch, and locate its special points and its ends.

Each is a small subclass of `walk.Event`. Start with `extrema.py`, which finds the folds.
`crossings.py` finds forks and jumps, and the other modules end a branch. Changes of stability
are an event too, in `jobs/stability.py`.
"""

"""The parts that watch a walk along a branch, and locate its special points and its ends.

Each is a small subclass of `walk.Event`. Start with `extrema.py`, which finds the folds.
"""

from ..segment import BranchSegment, OffBranch
from ..walk import Point

__all__ = ["BranchSegment", "OffBranch", "Point"]

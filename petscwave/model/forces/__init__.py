"""Forces that act on the surface. Each gives its pressure, and all else is derived from that.

Start with `force.py`, which has the interface and surface tension. `curve.py` holds the geometry
that a force sees, and `response.py` differentiates a pressure by that geometry. `own.py` adapts a
user's force, after `vetting.py` has tried it out.
"""

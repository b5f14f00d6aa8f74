"""The nodes on which a surface is sampled: even ones, and two maps that crowd them.

Start with `grid.py`, which lists the questions that each grid answers. `uniform.py` serves most
waves, `crest.py` steep gravity waves, and `tangent.py` pulses in deep water.
"""

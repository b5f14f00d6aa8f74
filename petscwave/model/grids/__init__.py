"""The nodes on which a surface is sampled: even ones, and two maps that crowd them.

Start with `grid.py`, which lists the questions that each grid answers.
"""

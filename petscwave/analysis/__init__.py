"""What a surface tells: whether it is a wave, its far field, its integrals, its shape and its flow.

Start with `checks/`, which decides whether a solve has succeeded, and then `summary.py`, which
gathers every number that users see. `measured/` turns a user's table into a surface.
"""

"""Whether a surface is a wave, and the one that was asked for. No code here is the solver's.

Start with `verify.py`.
"""

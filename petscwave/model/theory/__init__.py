"""What is known without a solve: linear waves, weakly nonlinear shapes and the highest waves.

Start with `dispersion.py`. `shapes.py`, `trains.py` and `corner.py` give the starts for solves.
"""

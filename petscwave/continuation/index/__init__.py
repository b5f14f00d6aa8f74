"""A check of a branch that is independent of its steps: the index of the steady equations.

Linearised about a wave, those equations are symmetric, and their number of negative eigenvalues
is the index. Along a true branch it changes only where an eigenvalue passes through zero, at a
fold or a fork. So a fold without a change is false, and a change without a zero is a jump.

Start with `hessian.py`, the operator. `crossing.py` compares its eigenvalues at two waves, and
looks for the zero between them.
"""

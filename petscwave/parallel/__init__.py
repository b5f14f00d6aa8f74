"""The only user of MPI: sharing out work among ranks, and stopping on a signal.

Start with `mpi.py`.
"""

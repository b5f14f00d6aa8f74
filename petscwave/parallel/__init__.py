"""The only user of MPI: sharing out work among ranks, and stopping on a signal.

Start with `queue.py`, which hands out tasks and takes new ones while it runs. `mapping.py` uses it
to evaluate one function at many arguments. Nothing here knows about waves.
"""

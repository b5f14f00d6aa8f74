"""Exploring: every branch that can be reached from some starts, through forks.

A *leg* is the part of a branch on one side of the wave at which it was entered. Each leg is a task
of the campaign's queue (`legs.py`). It reports the waves by which its branch can be recognised
(`landmarks.py`). From those alone, rank 0 decides which branches are new (`tree.py`), and queues
more legs (`explorer.py`). The finished map is checked separately, in `analysis/checks/maps.py`.

Start with `tree.py`.
"""

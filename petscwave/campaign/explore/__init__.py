"""Exploring: every branch that can be reached from some starts, through forks.

A *leg* is the part of a branch on one side of the wave that it was entered at. Each leg is a task
of the campaign's queue (`legs.py`), and its `news.py` tells of the `landmarks.py` that it passes.
From those alone, rank 0 decides which branches are new (`tree.py`), and queues more legs
(`explorer.py`). The finished map is checked apart from all this, in `analysis/checks/maps.py`.

Start with `tree.py`.
"""

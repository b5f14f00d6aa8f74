"""Work that is saved as it goes, so that it can go on after a kill.

Start with `journal.py`, which keeps the steps of any long task. `frames.py` puts a run in time
into a journal, and `workspace.py` is the locked folder in which journals lie.
"""

"""Work that is saved as it goes, so that it can go on after a kill.

Start with `steps.py`.
"""

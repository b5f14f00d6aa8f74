"""From a campaign file to a checked list of tasks.

Start with `reading.py`.
"""

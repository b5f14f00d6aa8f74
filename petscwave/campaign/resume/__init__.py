"""What a campaign has saved so far, and how it is taken up again.

Start with `earlier_runs.py`.
"""

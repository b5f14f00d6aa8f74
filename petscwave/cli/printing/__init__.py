"""What the commands print.

Start with `report.py`.
"""

"""What the commands print, always from a result's summary.

Start with `report.py`. `console.py` and `status_line.py` look after the terminal itself.
"""

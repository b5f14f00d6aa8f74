"""Plain records as words, as columns of a table, and as one panel of a picture.

Nothing here knows the classes of `results/`, whose `repr`, `table` and `plot` call it.
The functions named `draw_…` also serve `io/pictures/`, which composes whole figures.
Start with `naming.py` for the words, and with `wave.py` for the panels. Matplotlib is imported
only when something is drawn.
"""

"""Pictures drawn with Matplotlib, for the commands and for the `plot` methods alike.

Start with `gallery.py`, which chooses the picture for a set of waves. A function named `draw_…`
draws into given axes, and one named `…_picture` composes a whole figure from those.
"""

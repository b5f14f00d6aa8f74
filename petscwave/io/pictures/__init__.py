"""The whole figures and the movies that the commands write, composed of the panels of `display/`.

Start with `gallery.py`, which chooses the picture for a set of waves. A function named `draw_…`
draws into given axes, and one named `…_picture` composes a whole figure from those.
"""

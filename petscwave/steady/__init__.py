"""From a request to a steady wave, with no guess needed.

Start with `strategy.py`, whose table lists every way to a wave. `search.py` tries them in turn,
within the work that it allows. `approach.py` solves an easier wave and follows its branch. What is
special to each kind of wave is in `solitary/`, `ripples/` and `periodic/`.
"""

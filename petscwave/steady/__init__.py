"""From a request to a steady wave, with no guess needed.

Start with `strategy.py`, which chooses a plan for the request. A plan yields attempts, each from
another start or by another method, and `search.py` takes the first that passes. `approach.py`
reaches a wave along a branch from an easier one. The plans are in `solitary/`, `ripples/` and
`periodic/`.
"""

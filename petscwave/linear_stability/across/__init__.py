"""The search over ℓ, the wavenumber of a disturbance along the crest.

At one ℓ everything is as in the wave's plane: `Discretisation.at` only hands the equations another
K. This folder chooses the points (μ, ℓ) at which to look. Start with `verdict.py`. `extent.py` says
how far in ℓ growth is possible. `growth_map.py` covers that range with the scan of `search/`, and
goes from there to the top of a band.
"""

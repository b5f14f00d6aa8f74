"""Euler's equations linearised about a steady wave. Their eigenvalues decide its stability.

Start with `operator.py`, which states the equations. `background.py` holds the coefficients that
the wave supplies, and `eigenpair.py` measures how good a computed mode is.

The operator K turns the potential at the surface into the flow through it. `kinetic.py` has it for
disturbances in the wave's plane (with `kernel.py` for the crest grid). `across.py` has it for those
that vary along the crest, from the water below, with the modes of `strip_modes.py`.
"""

"""The search for modes that seem to grow, with dense matrices on a coarse grid.

Start with `dense.py`, which gives all eigenvalues at one Floquet exponent μ and one wavenumber ℓ
along the crest. `collisions.py` predicts from them where modes grow nearby. `scan.py` follows those
predictions, in the wave's plane and across its crest alike, with the samples of `sampling.py`.
`projection.py` makes the spectra of a large wave cheaper.
"""

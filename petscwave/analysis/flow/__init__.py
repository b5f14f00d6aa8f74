"""The velocity and the pressure under a surface.

The flow is known as a function of the conformal variable ζ = α + iβ, so the work lies in finding
the ζ of a given point z = x + iy. Start with `fields.py` for a steady wave, or `moving.py` for a
frame of a run.

`conformal_map.py` inverts the map on an even grid, with the Taylor series of `cells.py`, which also
continue a potential from the surface into the water. `cauchy_map.py` inverts it on a mapped grid.
`fourier_series.py` fits the flow with a short series in x, for other codes.
"""

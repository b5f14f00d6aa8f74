"""The velocity and the pressure under a surface.

The flow is known as a function of the conformal variable ζ = α + iβ, so the work lies in finding
the ζ of a given point z = x + iy. Start with `fields.py` for a steady wave, or `moving.py` for a
frame of a run, whose potential `strip_function.py` continues into the water.

`conformal_map.py` inverts the map on an even grid, with the Taylor series of
`cells.py` and `reverted_cells.py`; `cauchy_map.py` does so on a mapped grid. `fourier_series.py`
fits the flow with a short series in x, for other codes.
"""

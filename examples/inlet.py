"""Drive a flow solver's inlet with an exact wave: 12 cm and 1.6 s, in a flume 60 cm deep.

A flume is closed, so its mean mass flux is zero: that is current_kind="mass". Each face of the
inlet gets the share of it that is wet and the mean of u over that, from the stream function, so
the flux is exact on any mesh. About a second:

    .venv/bin/python examples/inlet.py
"""

import numpy as np

import petscwave

DEPTH = 0.6
wave = petscwave.solve(height=0.12, period=1.6, depth=DEPTH, current=0, current_kind="mass").si
edges = np.linspace(-DEPTH, 0.2, 41)  # of the faces at x = 0


def inlet(t):
    """The wet share of each face, and u and v in its wet part."""
    wet_edges = np.minimum(edges, wave.elevation(0, t))
    wet = np.diff(wet_edges)
    flux = np.diff(wave.stream_function(0, wet_edges, t))
    v = wave.velocity(0, (wet_edges[1:] + wet_edges[:-1]) / 2, t)[1]
    u = np.divide(flux, wet, out=np.zeros_like(wet), where=wet > 0)
    return wet / np.diff(edges), u, v * (wet > 0)


times = np.arange(64) * (1.6 / 64)
share, u, v = np.moveaxis([inlet(t) for t in times], 1, 0)
np.savez("inlet.npz", t=times, edges=edges, share=share, u=u, v=v)

inflow = (share * u) @ np.diff(edges)
print(f"the inflow peaks at {inflow.max():.4f} m²/s, and its mean is {abs(inflow.mean()):.0e} m²/s")
print("wrote inlet.npz")

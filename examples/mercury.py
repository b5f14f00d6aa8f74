"""A solitary wave of depression on 2 mm of mercury.

With σ = 0.484 N/m and ρ = 13534 kg/m³, Bo = σ/ρgd² = 0.91 is above 1/3, so the wave is a trough
that travels more slowly than √(gd) = 0.14 m/s. About two seconds:

    .venv/bin/python examples/mercury.py
"""

import numpy as np
from matplotlib.figure import Figure

import petscwave

wave = petscwave.solve(depth=0.002, height=-0.0003, surface_tension=0.484, density=13534)
print(f"Fr = {wave.froude:.6f}, Bo = {wave.bond:.6f}, speed {wave.si.speed:.6f} m/s")
print(f"pressure on the bed under the trough: {wave.si.pressure(0, -0.002):.3f} Pa")

x = np.linspace(-0.03, 0.03, 601)
figure = Figure(figsize=(7, 3), layout="constrained")
axes = figure.subplots()
axes.plot(1e3 * x, 1e3 * wave.si.elevation(x))
axes.set(xlabel="x [mm]", ylabel="η [mm]", title="A depression wave on 2 mm of mercury")
figure.savefig("mercury.png")
print("drew mercury.png")

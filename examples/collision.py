"""Two solitary waves meet head on in 20 cm of water, as one does with a wall.

They run up higher than the sum of their heights, and leave a little lower, with ripples behind.
About five seconds:

    .venv/bin/python examples/collision.py
"""

import numpy as np
from matplotlib.figure import Figure

import petscwave

DEPTH = 0.2

print("height [m]   run-up [m]   to second order   energy drift")
for height in (0.02, 0.04, 0.06):
    wave = petscwave.solve(depth=DEPTH, height=height)
    run = petscwave.evolve(
        [wave, wave], at=[-3, 3], heading=["right", "left"], until=4, gauges=[0, 1.5], tol=1e-7
    )
    summary = run.summary()
    theory = 2 * height + height**2 / (2 * DEPTH)
    print(
        f"{height:10} {summary['eta_max']:12.6f} {theory:17.6f} {summary['drift']['energy']:14.0e}"
    )

figure = Figure(figsize=(8, 5), layout="constrained")
profiles, gauges = figure.subplots(2)
x = np.linspace(-5, 5, 1001)
for time, eta in list(zip(run.times, run.elevation(x), strict=True))[::48]:
    profiles.plot(x, 1e3 * eta, label=f"{time:.2f} s")
profiles.set(xlabel="x [m]", ylabel="η [mm]", title=f"Two waves of {1e3 * height:g} mm")
times, records = run.gauge_records()
gauges.plot(times, 1e3 * records, label=[f"x = {place:g} m" for place in run.gauges])
gauges.set(xlabel="t [s]", ylabel="η [mm]")
for axes in (profiles, gauges):
    axes.legend(fontsize="small")
figure.savefig("collision.png")
print("drew collision.png")

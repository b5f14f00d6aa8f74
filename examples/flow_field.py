"""Start a flow solver from an exact wave: a 30 cm solitary wave in a 1 m deep flume.

The fields at the centres of the solver's cells satisfy Euler's equations, ∇·u = 0 and
ρ Du/Dt = −∇p − ρg, with p = 0 on the surface. Dry cells hold NaN. About two seconds:

    .venv/bin/python examples/flow_field.py
"""

import numpy as np

import petscwave

wave = petscwave.solve(depth=1.0, height=0.3).si

x, y = np.meshgrid(np.arange(-20, 20, 0.05) + 0.025, np.arange(-1, 0.5, 0.01) + 0.005)
fields = wave.flow(x, y, t=0)
np.savez("initial_state.npz", x=x, y=y, u=fields["u"], v=fields["v"], p=fields["pressure"])

gauge = wave.elevation(10.0, t=np.linspace(0, 6, 601))  # what a gauge 10 m downstream will read
print(f"speed {wave.speed:.6f} m/s; fastest water {np.nanmax(fields['u']):.4f} m/s")
print(f"the crest passes the gauge after {gauge.argmax() / 100:.2f} s; wrote initial_state.npz")

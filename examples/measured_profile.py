"""Compare a measured profile with the exact wave of the same speed.

The "measurement" is made up here: Korteweg–de Vries's η = a sech²(x √(3a/4d³)), sampled unevenly,
off centre and with noise, and saved as a spreadsheet with decimal commas would save it. About
two seconds:

    .venv/bin/python examples/measured_profile.py
"""

from pathlib import Path

import numpy as np

import petscwave

DEPTH, HEIGHT, CENTRE = 0.2, 0.04, 1.3  # metres

random = np.random.default_rng(1)
x = np.sort(random.uniform(-2, 4, 300))
eta = HEIGHT / np.cosh((x - CENTRE) * np.sqrt(0.75 * HEIGHT / DEPTH**3)) ** 2
eta += random.normal(0, 0.0003, x.size)
rows = [
    f"{place:.4f};{1e3 * value:.2f}".replace(".", ",") for place, value in zip(x, eta, strict=True)
]
Path("gauge.csv").write_text("\n".join(["Run 7", "x [m];eta [mm]", *rows]))

speed = np.sqrt(9.80665 * (DEPTH + HEIGHT))
wave = petscwave.solve(depth=DEPTH, speed=speed, guess="gauge.csv").si
misfit = np.sqrt(np.mean((wave.elevation(x - CENTRE) - eta) ** 2))
print(
    f"exact height {1e3 * wave.elevation(0):.3f} mm; root mean square misfit {1e3 * misfit:.3f} mm"
)

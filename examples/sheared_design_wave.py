"""The velocity under the crest of a design wave on a sheared current.

The wave is 15 m high with a period of 12 s, in 40 m of water. The current falls linearly from
2 m/s at the surface to nothing at the bed. The usual shortcut solves the wave on the depth-mean
current and adds the profile afterwards; here it stands beside the exact flow. About a second:

    .venv/bin/python examples/sheared_design_wave.py
"""

import numpy as np
from matplotlib.figure import Figure

import petscwave

DEPTH, SURFACE_CURRENT = 40.0, 2.0
SHEAR, MEAN_CURRENT = SURFACE_CURRENT / DEPTH, SURFACE_CURRENT / 2
design = {"height": 15, "period": 12, "depth": DEPTH}
exact = petscwave.solve(**design, current=SURFACE_CURRENT, shear=SHEAR).si
uniform = petscwave.solve(**design, current=MEAN_CURRENT).si

y_exact, y_shortcut = (np.linspace(-DEPTH, wave.crest, 200) for wave in (exact, uniform))
u_exact = exact.velocity(0, y_exact)[0]
# The shortcut stretches the profile of the current from the bed up to the crest.
stretched_current = np.linspace(0, SURFACE_CURRENT, 200)
u_shortcut = uniform.velocity(0, y_shortcut)[0] - MEAN_CURRENT + stretched_current

print("                    wavelength   crest   u at crest   u at bed   ∫u² dy")
for name, wave, y, u in (
    ("exact", exact, y_exact, u_exact),
    ("added afterwards", uniform, y_shortcut, u_shortcut),
):
    drag = np.mean(u * u) * np.ptp(y)  # in proportion to the drag on a pile
    print(
        f"{name:18} {wave.wavelength:9.1f} m {wave.crest:5.2f} m {u[-1]:8.2f} m/s "
        f"{u[0]:6.2f} m/s {drag:6.0f} m³/s²"
    )

figure = Figure(figsize=(9, 3.6), layout="constrained")
sketch, profile = figure.subplots(1, 2, width_ratios=(3, 2), sharey=True)
x = np.linspace(-0.6, 0.6, 400) * exact.wavelength
sketch.fill_between(x, -DEPTH, exact.elevation(x), color="#d6e8f5")
sketch.plot(x, exact.elevation(x), color="C0")
sketch.axhline(0, color="grey", linewidth=0.6, linestyle=":")
levels = np.linspace(-DEPTH, 0, 9)
lengths = 40 * (SURFACE_CURRENT + SHEAR * levels)
sketch.quiver(
    -45 + 0 * levels,
    levels,
    lengths,
    0 * levels,
    angles="xy",
    scale_units="xy",
    scale=1,
    width=0.004,
)
sketch.annotate("the wave", (85, 10), (25, 10), va="center", arrowprops={"arrowstyle": "->"})
sketch.text(22, -17, "current U₀ + S y\nwith S > 0")
sketch.text(38, -3.5, "U₀")
sketch.set(xlabel="x [m]", ylabel="y [m]", xlim=x[[0, -1]], ylim=(-DEPTH, 14))
profile.plot(u_exact, y_exact, label="exact")
profile.plot(u_shortcut, y_shortcut, "--", label="profile added afterwards")
profile.set(xlabel="u under the crest [m/s]")
profile.legend(loc="lower right")
figure.savefig("sheared_design_wave.png", dpi=110)
print("wrote sheared_design_wave.png")

"""What the inlets and outlets of OpenFOAM and olaFlow do to a wave, and our remarks on that.

Both absorb by moving the water at a boundary as a piston would, at the speed η√(g/d) that it has
under a wave in shallow water.
"""

import math

import numpy as np

from ....numerics.fft import Array
from .wave import Remarks, SeriesWave

# olaFlow's wave maker has this value of g built in, whatever the case uses.
OLAFLOW_GRAVITY = 9.81
# In shallower water than this, in metres, olaFlow's outlet absorbs as if it were this deep.
OLAFLOW_LEAST_DEPTH = 0.1
# A change of the wave by more than this share of its height or its largest velocity is warned of.
NOTABLE = 0.05
# This many evanescent modes are summed. Their terms fall as 1/n³ once n is well above kd.
EVANESCENT_MODES = 10_000
# Rounds of the fixed-point iteration for their wavenumbers. Each divides the error by more than 3.
ROUNDS = 30


def openfoam_remarks(wave: SeriesWave) -> Remarks:
    """The remarks for OpenFOAM. Their figures include the current that its outlet needs."""
    eta = wave.true_surface.eta
    piston_speed = eta * np.sqrt(wave.gravity / (wave.depth + eta))
    current = outlet_current(wave, piston_speed, current_top=np.minimum(eta, 0))
    held, reflection = error_of_held_velocity(wave), outlet_reflection(wave)
    notes = [
        f"Those errors are the series' alone. OpenFOAM's inlet errs by up to {held:.1%} of the "
        "largest velocity, as it holds the velocity constant above the still level.",
        f"The outlet passes the wave's mass current of {shown_current(wave)} m/s. Give U the type "
        "waveVelocity on both patches.",
    ]
    figures = {"inlet_velocity_error": held, "outlet_current": current, "reflection": reflection}
    remarks = Remarks(figures, notes)
    _remark_on_absorption(remarks, wave, "OpenFOAM")
    return remarks


def olaflow_remarks(wave: SeriesWave) -> Remarks:
    """The settings of its outlet are in the file 0/U, so they are left to the user."""
    speed_per_metre = math.sqrt(OLAFLOW_GRAVITY / max(wave.depth, OLAFLOW_LEAST_DEPTH))
    eta = wave.true_surface.eta
    current = outlet_current(wave, speed_per_metre * eta, current_top=eta)
    gain = speed_per_metre / math.sqrt(wave.gravity / wave.depth)
    reflection = outlet_reflection(wave, gain)
    remarks = Remarks({"outlet_current": current, "reflection": reflection})
    is_notable = abs(current) / 2 > NOTABLE * wave.true_surface.largest_velocity
    (remarks.warnings if is_notable else remarks.notes).append(
        f"In 0/U, give the outlet: type waveAbsorption2DVelocity; uCurrent ({current:.6g} 0 0); "
        f"Without uCurrent, the mass current is about {wave.mass_current - current / 2:.2g} m/s "
        f"and not {shown_current(wave)}, and the level moves by "
        f"{current / (2 * speed_per_metre):+.2g} m. Put no uCurrent in waveDict, whose series has "
        "the current already."
    )
    _remark_on_absorption(remarks, wave, "olaFlow")
    return remarks


def _remark_on_absorption(remarks: Remarks, wave: SeriesWave, code: str) -> None:
    if abs(wave.mass_current) >= (long_wave_speed := math.sqrt(wave.gravity * wave.depth)):
        remarks.warnings.append(
            f"{code}'s absorbing boundaries will not hold the level, as the current is faster than "
            f"long waves, at {long_wave_speed:.3g} m/s. Give the outflow a boundary condition "
            "for supercritical flow."
        )
    reflection = remarks.figures["reflection"]
    text = (
        f"{code}'s outlet will reflect about {reflection:.0%} of the wave's height, by linear "
        "theory without a current."
    )
    if reflection > NOTABLE:
        remarks.warnings.append(
            f"{text} It absorbs well only in shallow water: stop before the reflection returns, "
            "or end the flume in a beach or a damping zone."
        )
    else:
        remarks.notes.append(text)


def shown_current(wave: SeriesWave) -> str:
    """The mass current in m/s, for a note."""
    return f"{round(wave.mass_current, 9) + 0.0:.4g}"  # a closed flume has 0, not −1e-17


def piston_reflection(kd: float, gain: float) -> float:
    """The share of a small wave's height that a piston reflects if its speed is gain·η√(g/d).

    A piston with the speed u radiates a wave of the amplitude Pu/ω, where P is Biesel's ratio of
    height to stroke. Its evanescent modes add Eu/ω to the η that it feels, a quarter period out of
    phase. So with γ = u/ωη it reflects |1 − γP + iγE|/|1 + γP + iγE|.
    """
    tanh = math.tanh(kd)
    frequency_squared = kd * tanh  # ω²d/g
    progressive = 2 * tanh**2 / (tanh + kd * (1 - tanh**2))
    roots = multiples = math.pi * np.arange(1, EVANESCENT_MODES + 1)
    for _ in range(ROUNDS):  # toward the roots of x tan x = −ω²d/g
        roots = multiples - np.arctan(frequency_squared / roots)
    evanescent = np.sum(4 * np.sin(roots) ** 2 / (2 * roots + np.sin(2 * roots)))
    gamma = gain / math.sqrt(frequency_squared)
    felt = gamma * complex(progressive, evanescent)
    return abs(1 - felt) / abs(1 + felt)


def outlet_reflection(wave: SeriesWave, gain: float = 1.0) -> float:
    """`piston_reflection` of the largest harmonic, without the current and surface tension."""
    largest = 1 + int(np.abs(wave.series.surface).argmax())
    return piston_reflection(largest * wave.k * wave.depth, gain)


def outlet_current(wave: SeriesWave, piston_speed: Array, current_top: Array) -> float:
    """The current that an outlet must add to its piston's speed, to pass the wave's mean flux.

    The piston passes some flux itself, as the water is deeper while it flows out than while it
    flows in. The current fills the outlet up to y = `current_top`. Both arrays are over a period.
    """
    piston_flux = np.mean((wave.depth + wave.true_surface.eta) * piston_speed)
    return float((wave.mass_current * wave.depth - piston_flux) / (wave.depth + current_top.mean()))


def error_of_held_velocity(wave: SeriesWave) -> float:
    """The error, over the largest velocity, if all water above y = 0 has the velocity at y = 0."""
    true = wave.true_surface
    _, *terms = wave.terms(true.x, np.minimum(true.eta, 0))
    u, v = (np.array(terms) @ wave.potential_amplitudes).real
    return float(np.hypot(u - true.u, v - true.v).max()) / true.largest_velocity

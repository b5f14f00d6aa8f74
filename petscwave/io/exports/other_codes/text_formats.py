"""Fenton's table, and the dictionaries of OpenFOAM, olaFlow and waves2Foam.

Each function's docstring gives the formula by which that code evaluates what it reads. There
θ = kx − ωt + phase, z is the height above the bed, and C_j = cosh jkz/cosh jkd.
"""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....numerics.fft import Array
from . import flume
from .wave import Remarks, SeriesWave, Written

# The range of x of waves2Foam's relaxation zone at the inlet, in wavelengths.
INLET_ZONE = (0, 1)
# That of its zone at the outlet.
OUTLET_ZONE = (4, 6)
# The zones reach this many wavelengths to each side, to span any flume.
ZONE_HALF_WIDTH = 1000
# Comments are wrapped to this width, so that with their // they fit 100 columns.
COMMENT_WIDTH = 97


def fenton(wave: SeriesWave) -> Written:
    """Rows of j, B_j and E_j as in Fenton's program, below comments with the wave's numbers."""
    speed = math.sqrt(wave.gravity / wave.k)
    numbers = {  # each with its unit in the scaling by g and k
        "depth (d)": (wave.depth, 1 / wave.k),
        "wavelength (L)": (wave.wavelength, 1 / wave.k),
        "height (H)": (wave.height, 1 / wave.k),
        "period (T)": (wave.period, 1 / (wave.k * speed)),
        "speed (c)": (wave.speed, speed),
        "Eulerian current (u1)": (wave.current, speed),
        "mean flow past the wave (U)": (wave.mean_flow, speed),
    }
    heading = f"{'':28}{'by g and k':>24}{'in SI units' if wave.in_si else 'as solved':>24}"
    comments = [
        *wave.description(Remarks()),
        heading,
        *(f"{name:28}{v / unit:24.16e}{v:24.16e}" for name, (v, unit) in numbers.items()),
        "j, B[j], E[j]",
    ]
    rows = zip(wave.series.stream, wave.series.surface, strict=True)
    lines = [f"{j:3d}\t{b: .16e}\t{e: .16e}" for j, (b, e) in enumerate(rows, 1)]
    return _text([*(f"# {comment}" for comment in comments), *lines]), Remarks()


def openfoam(wave: SeriesWave) -> Written:
    """The file constant/waveProperties.

    η = Σ Ejs cos jθ/k and u = c − uMean + √(g/k) Σ j Bjs C_j cos jθ.

    The outlet is the same model without a wave, facing the other way. It absorbs as the model
    shallowWaterAbsorption does, but that one has no current, and would halve the inlet's.
    """
    inlet = {
        "alpha": "alpha.water",
        "waveModel": "streamFunction",
        "nPaddle": 1,
        "waveAngle": 0.0,
        "wavePhase": wave.phase,
        "rampTime": wave.period,
        "activeAbsorption": "yes",
        "waterDepth": wave.depth,
        **_named(wave),
        "Bjs": _list(wave.series.stream),
        "Ejs": _list(wave.series.surface),
    }
    remarks = flume.openfoam_remarks(wave)
    current = remarks.figures["outlet_current"]
    no_wave = _list(np.zeros(1))
    outlet = {"waveAngle": 180.0, "uMean": wave.speed - current, "Bjs": no_wave, "Ejs": no_wave}
    patches = {"outlet": inlet | outlet, "inlet": inlet}
    return _foam_file(wave, "waveProperties", patches, remarks)


def olaflow(wave: SeriesWave) -> Written:
    """The file constant/waveDict.

    η = d Σ Ej cos jθ and u = c − uMean + √(9.81 d)·kd Σ j Bj C_j cos jθ.
    """
    kd = wave.k * wave.depth
    entries = {
        "waveType": "regular",
        "waveTheory": "streamFunction",
        "genAbs": 1,
        "absDir": 0.0,
        "nPaddles": 1,
        "waveDir": 0.0,
        "wavePhase": wave.phase,
        "tSmooth": wave.period,
        **_named(wave),
        "Bj": _list(wave.series.stream * math.sqrt(wave.gravity / flume.OLAFLOW_GRAVITY) / kd**1.5),
        "Ej": _list(wave.series.surface / kd),
    }
    return _foam_file(wave, "waveDict", entries, flume.olaflow_remarks(wave))


def waves2foam(wave: SeriesWave) -> Written:
    """The file constant/waveProperties.

    η = Σ A cos jθ and u = c − uBar + Σ B C_j cos jθ. The outlet's zone relaxes toward level water
    with the wave's mean flux.
    """
    series, orders = wave.series, np.arange(1, wave.series.order + 1)
    velocities = orders * series.stream * math.sqrt(wave.gravity / wave.k)
    coefficients = {
        "waveType": "streamFunction",
        "N": series.order,
        "Tsoft": wave.period,
        "depth": wave.depth,
        "height": wave.height,
        "period": wave.period,
        "omega": 2 * math.pi / wave.period,
        "phi": wave.phase,
        "waveNumber": f"({wave.k} 0 0)",
        "uBar": wave.mean_flow,
        "A": "nonuniform List<scalar> " + _list(series.surface / wave.k),
        "B": "nonuniform List<scalar> " + _list(velocities),
        "relaxationZone": _relaxation_zone(wave, "INLET", INLET_ZONE),
    }
    outlet = {
        "waveType": "potentialCurrent",
        "U": f"({wave.mass_current:.12f} 0 0)",
        "Tsoft": wave.period,
        "relaxationZone": _relaxation_zone(wave, "OUTLET", OUTLET_ZONE),
    }
    entries = {
        "seaLevel": 0.0,
        "seaLevelAsReference": "true",
        "relaxationNames": "(inlet outlet)",
        "initializationName": "outlet",
        "outletCoeffs": outlet,
        "inletCoeffs": coefficients,
    }
    notes = [
        "This is the whole of constant/waveProperties. Do not run setWaveParameters, which "
        "overwrites it: take that line out of Allrun.",
        f"It is for a flume from x = 0 to {OUTLET_ZONE[1] * wave.wavelength:.6g} m with the still "
        "level at 0. For another, change seaLevel, and startX and endX in each relaxationZone.",
        f"The outlet passes the wave's mass current of {flume.shown_current(wave)} m/s. Give U the "
        "type waveVelocity and alpha the type waveAlpha on both patches.",
    ]
    remarks = Remarks({"outlet_current": wave.mass_current}, notes)
    return _foam_file(wave, "waveProperties", entries, remarks)


def _relaxation_zone(wave: SeriesWave, kind: str, ends: tuple[int, int]) -> dict[str, str]:
    """Its corners differ in both y and z, so that either axis may be the vertical."""
    start, end = (wavelengths * wave.wavelength for wavelengths in ends)
    side = math.ceil(ZONE_HALF_WIDTH * wave.wavelength)
    return {
        "relaxationScheme": "Spatial",
        "relaxationShape": "Rectangular",
        "beachType": "Empty",
        "relaxType": kind,
        "startX": f"({start:.6g} {-side} {-side})",
        "endX": f"({end:.6g} {side} {side})",
        "orientation": "(1 0 0)",
    }


def _named(wave: SeriesWave) -> dict[str, float]:
    return {
        "waveHeight": wave.height,
        "wavePeriod": wave.period,
        "waveLength": wave.wavelength,
        "uMean": wave.mean_flow,
    }


def _list(values: Array) -> str:
    return "\n".join([str(len(values)), "(", *(f"    {value: .16e}" for value in values), ")"])


def _entries(entries: Mapping[str, Any]) -> list[str]:
    lines = []
    for name, value in entries.items():
        if isinstance(value, Mapping):
            lines += ["", name, "{", *(f"    {line}".rstrip() for line in _entries(value)), "}"]
        else:
            shown = float(f"{value:.14g}") if isinstance(value, float) else value  # 3.0, as given
            lines += f"{name:16} {shown};".split("\n")
    return lines


def _foam_file(
    wave: SeriesWave, name: str, entries: Mapping[str, Any], remarks: Remarks
) -> Written:
    header = {"version": "2.0", "format": "ascii", "class": "dictionary", "object": name}
    sentences = wave.description(remarks)
    comments = [
        f"// {line}"
        for text in sentences
        for line in textwrap.wrap(text, COMMENT_WIDTH, break_on_hyphens=False)
    ]
    return _text([*comments, *_entries({"FoamFile": header}), "", *_entries(entries)]), remarks


def _text(lines: list[str]) -> list[bytes]:
    return [f"{line}\n".encode("ascii") for line in lines]

"""Fenton's table, and the dictionaries of OpenFOAM, olaFlow and waves2Foam.

Each function's docstring gives the formula by which that code evaluates what it reads. There
θ = kx − ωt + phase, z is the height above the bed, and C_j = cosh jkz/cosh jkd.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....numerics.fft import Array
from .wave import SeriesWave

# olaFlow's wave maker has this value of g built in, whatever the case uses.
OLAFLOW_GRAVITY = 9.81


def fenton(wave: SeriesWave) -> bytes:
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
        *wave.description(),
        heading,
        *(f"{name:28}{v / unit:24.16e}{v:24.16e}" for name, (v, unit) in numbers.items()),
        "j, B[j], E[j]",
    ]
    rows = zip(wave.series.stream, wave.series.surface, strict=True)
    lines = [f"{j:3d}\t{b: .16e}\t{e: .16e}" for j, (b, e) in enumerate(rows, 1)]
    return _text([*(f"# {comment}" for comment in comments), *lines])


def openfoam(wave: SeriesWave) -> bytes:
    """The file constant/waveProperties.

    η = Σ Ejs cos jθ/k and u = c − uMean + √(g/k) Σ j Bjs C_j cos jθ.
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
    outlet = {"alpha": "alpha.water", "waveModel": "shallowWaterAbsorption", "nPaddle": 1}
    return _foam_file(wave, "waveProperties", {"inlet": inlet, "outlet": outlet})


def olaflow(wave: SeriesWave) -> bytes:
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
        "Bj": _list(wave.series.stream * math.sqrt(wave.gravity / OLAFLOW_GRAVITY) / kd**1.5),
        "Ej": _list(wave.series.surface / kd),
    }
    return _foam_file(wave, "waveDict", entries)


def waves2foam(wave: SeriesWave) -> bytes:
    """inletCoeffs of waveProperties, with η = Σ A cos jθ and u = c − uBar + Σ B C_j cos jθ."""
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
    }
    return _foam_file(wave, "waveProperties", {"inletCoeffs": coefficients})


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
            lines += ["", name, "{", *(f"    {line}" for line in _entries(value)), "}"]
        else:
            shown = float(f"{value:.14g}") if isinstance(value, float) else value  # 3.0, as given
            lines += f"{name:16} {shown};".split("\n")
    return lines


def _foam_file(wave: SeriesWave, name: str, entries: Mapping[str, Any]) -> bytes:
    header = {"version": "2.0", "format": "ascii", "class": "dictionary", "object": name}
    comments = [f"// {line}" for line in wave.description()]
    return _text([*comments, *_entries({"FoamFile": header}), "", *_entries(entries)])


def _text(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode("ascii")

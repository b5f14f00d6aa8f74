"""Readers of the files that we write for other wave codes, after the source of those codes."""

import re
import struct
from pathlib import Path

import numpy as np


def entries(path):
    """An OpenFOAM dictionary, with its numbers, lists, words and inner dictionaries by name."""
    text = re.sub("//.*", "", Path(path).read_text())
    nesting = [{}]
    for name, value, mark in re.findall(
        r"(\w*)\s*([^;{}]*)([;{}])", re.sub(r"([;{}])\s+", r"\1", text.strip())
    ):
        if mark == "{":
            nesting.append(nesting[-1].setdefault(name, {}))
        elif mark == "}":
            nesting.pop()
        elif listed := re.search(r"(\d*)\s*\(([-+.\de\s]*)\)", value):
            nesting[-1][name] = np.array(listed[2].split(), float)
            assert listed[1] in ("", str(len(nesting[-1][name])))
        else:
            nesting[-1][name] = float(value) if re.fullmatch(r"[-+.\de]+", value) else value
    (whole,) = nesting
    return whole


def summed(k, depth, theta, y, heights, velocities, mean):
    j = np.arange(1, len(heights) + 1)
    angle, z, scale = np.outer(theta, j), np.outer(y + depth, j * k), np.cosh(j * k * depth)
    u = mean + (np.cosh(z) / scale * np.cos(angle)) @ velocities
    return np.cos(angle) @ heights, u, (np.sinh(z) / scale * np.sin(angle)) @ velocities


def as_openfoam(path, x, y, t, gravity, depth, patch="inlet"):
    """η and the velocity in the direction of travel. The outlet's waveAngle turns that to +x."""
    d = entries(path)[patch]
    k, omega = 2 * np.pi / d["waveLength"], 2 * np.pi / d["wavePeriod"]
    velocities = np.sqrt(gravity / k) * np.arange(1, len(d["Bjs"]) + 1) * d["Bjs"]
    theta = k * x - omega * t + d["wavePhase"]
    return summed(k, d["waterDepth"], theta, y, d["Ejs"] / k, velocities, omega / k - d["uMean"])


def as_olaflow(path, x, y, t, gravity, depth):
    d = entries(path)
    k, omega = 2 * np.pi / d["waveLength"], 2 * np.pi / d["wavePeriod"]
    velocities = np.sqrt(9.81 * depth) * k * depth * np.arange(1, len(d["Bj"]) + 1) * d["Bj"]
    theta = k * x - omega * t + d["wavePhase"]
    return summed(k, depth, theta, y, d["Ej"] * depth, velocities, omega / k - d["uMean"])


def as_waves2foam(path, x, y, t, gravity, depth):
    d = entries(path)["inletCoeffs"]
    k, omega = d["waveNumber"][0], d["omega"]
    assert d["N"] == len(d["A"]) == len(d["B"])
    theta = k * x - omega * t + d["phi"]
    return summed(k, d["depth"], theta, y, d["A"], d["B"], omega / k - d["uBar"])


def as_fenton(path, x, y, t, gravity, depth):
    j, b, e = np.loadtxt(path).T
    d = {s: float(v) for s, v in re.findall(r"\((\w+)\) +\S+ +(\S+)\n", Path(path).read_text())}
    k = 2 * np.pi / d["L"]
    theta = k * (x - d["c"] * t)
    return summed(k, d["d"], theta, y, e / k, np.sqrt(gravity / k) * j * b, d["c"] - d["U"])


def read_swd(path):
    """The depth, g, the time step, Δk, and for each step the rows h, dh/dt, c and dc/dt."""
    content = Path(path).read_bytes()
    magic, version, shape, amplitudes, _, _, about = struct.unpack_from("<fiii30s20si", content)
    g, _, _, count, step, order, n, dk = struct.unpack_from("<ffiifiif", content, 70 + about)
    assert (round(magic, 4), version, amplitudes, order) == (37.0221, 100, 1, -1)
    depth = {1: np.inf, 2: struct.unpack_from("<f", content, 102 + about)[0]}[shape]
    rows = np.frombuffer(content, "<c8", offset=98 + about + 4 * shape).reshape(count, 4, n + 1)
    return depth, g, step, dk, rows

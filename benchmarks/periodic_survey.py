"""Seeded random requests for periodic waves, and a judge that shares no code with petscwave.

The judge sees only the nodes of the surface. Bernoulli's law gives the speed q along it, and
Cauchy's theorem says whether that belongs to a potential flow over the bed: for every n ≥ 1,

    ∫ q exp(inkx) sinh nk(η + d) ds = 0,    ∫ q ds = c_e λ,    ∫ q (η + d) ds = c_s λ d.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import petscwave

Keywords = dict[str, Any]
GRAVITY, WATER_TENSION, DENSITY = 9.80665, 0.0728, 1000.0
JUDGED_TO, MOST_PEAKS = 1e-8, 64


def highest(wavelength: float, depth: float) -> float:
    """Fenton's fit to the height of the highest gravity wave, good to about half a per cent."""
    ratio = wavelength / depth
    above = 0.141063 + 0.0095721 * ratio + 0.0077829 * ratio**2
    return (
        wavelength * above / (1 + 0.0788340 * ratio + 0.0317567 * ratio**2 + 0.0093407 * ratio**3)
    )


def sample(seed: int, each: int) -> Iterator[tuple[str, Keywords]]:
    """`each` requests of every group. Groups named "beyond" ask for waves that may not exist."""
    uniform = np.random.default_rng(seed).uniform

    def spread(low: float, high: float) -> float:
        return math.exp(uniform(math.log(low), math.log(high)))

    def depth(least: float) -> float:
        return spread(least, 10) if uniform() < 0.75 else math.inf

    def shaped(kd: float, share: float) -> Keywords:
        return {"steepness": share * highest(1, kd / (2 * math.pi)), "kd": kd}

    def in_si(wavelength: float, kd: float, share: float, tension: float = 0.0) -> Keywords:
        """By the period of the small wave, if by period; a high one is longer, and so lower."""
        k = 2 * math.pi / wavelength
        speed = math.sqrt((GRAVITY / k + tension / DENSITY * k) * math.tanh(kd))
        keywords: Keywords = {"height": share * highest(wavelength, kd / k), "depth": kd / k}
        keywords |= {"surface_tension": tension} if tension else {}
        current = speed * uniform(-0.15, 0.3) if uniform() < 0.5 else 0.0
        keywords |= {"current": current, "current_kind": ("eulerian", "mass")[uniform() < 0.5]}
        if uniform() < 0.3:
            return keywords | {"wavelength": wavelength}
        return keywords | {"period": wavelength / (speed + current)}

    for index in range(each):
        share = (spread(1e-4, 0.3), uniform(0.3, 0.9), uniform(0.9, 0.99))[index % 3]
        yield "periodic: gravity", shaped(depth(0.02), share)
        yield "periodic: in SI", in_si(spread(0.5, 500), depth(0.02), 0.98 * share)
        yield (
            "periodic: water",
            in_si(spread(0.5, 20), depth(0.1), uniform(0.01, 0.6), WATER_TENSION),
        )
        yield (
            "periodic: ripples",
            in_si(spread(1e-3, 0.2), depth(0.5), uniform(0.01, 0.4), WATER_TENSION),
        )
        yield (
            "periodic: with tension",
            shaped(depth(0.1), uniform(0.01, 0.6)) | {"bond": spread(0.02, 20)},
        )
        kd = depth(0.1)
        steepness = uniform(0.001, 0.729 if kd > 10 else min(0.5, 0.12 * kd))
        yield "periodic: capillary", {"steepness": steepness, "kd": kd, "gravity": 0}
        bond = 1 / (2 + index % 4) * (1 + (index % 3 > 0) * uniform(-0.03, 0.03))
        yield "periodic: Wilton", {"steepness": spread(1e-3, 0.05), "bond": bond}
        if index % 4 == 0:
            steep = shaped(depth(0.1), uniform(0.6, 1.0))
            yield "beyond: steep with slight tension", steep | {"bond": spread(1e-4, 0.1)}
            kd = spread(0.05, 0.5)
            long = shaped(kd, uniform(0.02, 0.6))
            yield "beyond: long with ripples", long | {"bond": spread(0.01, 1) * kd**2}


def derivative(values: np.ndarray) -> np.ndarray:
    """By the parameter of the nodes, in which the period is 2π."""
    spectrum = np.fft.rfft(values)
    spectrum[-1] = 0
    spectrum[abs(spectrum) < 1e-16 * abs(spectrum).max()] = 0
    return np.fft.irfft(1j * np.arange(len(spectrum)) * spectrum)


def greatest(eta: np.ndarray) -> float:
    """On the Fourier interpolant, by Newton's method from the highest peaks on the nodes."""
    spectrum = np.fft.rfft(eta)[:-1] / len(eta)
    spectrum[1:] *= 2
    orders, limit = np.arange(len(spectrum)), 2 / len(eta)
    peaks = np.flatnonzero((eta >= np.roll(eta, 1)) & (eta >= np.roll(eta, -1)))
    at = 2 * math.pi / len(eta) * peaks[np.argsort(-eta[peaks])[:MOST_PEAKS]]
    for _ in range(7):
        terms = spectrum * np.exp(1j * np.outer(at, orders))
        bend = np.minimum(-terms.real @ orders**2, -1e-100)
        at += np.clip(terms.imag @ orders / bend, -limit, limit)
    return max(terms.real.sum(axis=1).max(), eta.max())


def defects(wave: petscwave.Wave, keywords: Keywords) -> dict[str, float]:
    """How far, relatively, the wave is from solving Euler's equations and from what was asked."""
    gravity, tension, length = keywords.get("gravity", 1.0), keywords.get("bond", 0.0), 1.0
    depth, height = keywords.get("kd", math.inf), 2 * math.pi * keywords.get("steepness", 0.0)
    speed_unit = 1.0
    if "steepness" not in keywords:
        length = wave.si.x[-1] / wave.x[-1]
        gravity = keywords.get("gravity", GRAVITY)
        tension = keywords.get("surface_tension", 0.0) / keywords.get("density", DENSITY)
        speed_unit = math.sqrt(gravity * length or tension / length)
        tension, gravity = tension / length / speed_unit**2, float(gravity > 0)
        depth, height = keywords["depth"] / length, keywords["height"] / length
    tension = tension if gravity else 1.0

    x, eta, count = wave.x, wave.eta, wave.points
    x_t, y_t = 1 + derivative(x - 2 * math.pi * np.arange(count) / count), derivative(eta)
    arc = np.hypot(x_t, y_t)
    head = wave.froude**2 - 2 * gravity * eta
    if tension:
        head += 2 * tension * (x_t * derivative(y_t) - y_t * derivative(x_t - 1)) / arc**3
    q_ds = np.sqrt(np.maximum(head, 0)) * arc / count

    crest, trough = greatest(eta), -greatest(-eta)
    orders = np.arange(1, 2 + min(count // 16, 4 / height, 200))[:, None]
    kernel = np.exp(orders * (eta - crest)) * -np.expm1(-2 * orders * (eta + depth))
    moments = abs((kernel * np.exp(1j * orders * x)) @ q_ds) / (kernel @ q_ds)
    speeds = {"eulerian": q_ds.sum(), "mass": q_ds.sum() + q_ds @ eta / depth}
    travel = speeds[keywords.get("current_kind", "eulerian")] * speed_unit
    travel += keywords.get("current", 0.0)
    told, wavelength = wave.summary()["periodic"], 2 * math.pi * length
    size = max(height / min(depth, 1), 1e-5)  # below that, rounding is all that is left
    return {
        "flow": moments.max() / size,
        "level": abs(eta @ x_t) / count / height,
        "height": abs((crest - trough) / height - 1),
        "crest": abs(eta[count // 2 - 1] - crest) / height,
        "wavelength": abs(wavelength / keywords.get("wavelength", wavelength) - 1),
        "period": abs(wavelength / travel / keywords.get("period", wavelength / travel) - 1),
        **{name: abs(told[f"speed_{name}"] / speed - 1) for name, speed in speeds.items()},
    }


def crests(wave: petscwave.Wave) -> int:
    change = np.diff(wave.eta, prepend=wave.eta[-1])
    rises = change[abs(change) > 1e-9 * np.ptp(wave.eta)] > 0
    return int(np.sum(rises & ~np.roll(rises, -1)))


def is_genuine(wave: petscwave.Wave, keywords: Keywords) -> bool:
    """A solution, the one asked for, and of one crest unless tension lets a harmonic resonate."""
    first, *others = abs(np.fft.rfft(wave.eta)[1:])
    has_its_length = first > 1e-6 * max(others) if wave.bond else crests(wave) == 1
    return has_its_length and max(defects(wave, keywords).values()) < JUDGED_TO

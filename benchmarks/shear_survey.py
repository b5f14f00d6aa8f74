"""Seeded random requests for waves on a sheared current, and a judge of their own.

The judge sees only the nodes of the surface and shares no code with petscwave. In a conformal strip
Bernoulli's law must hold with the speed of the rotational flow,

    (B − 2gη + 2τκ)R² = F²,      F = c + S(C(η²/2) − ηX).
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.fft import irfft, rfft
from periodic_survey import crests, derivative, greatest
from solitary_survey import DENSITY, GRAVITY, TENSION, is_one_pulse

import petscwave

Keywords = dict[str, Any]
JUDGED_TO = 1e-8
# Gravity waves are asked for up to this share of the end of their branch.
HIGHEST_SHARE = 0.98
# Requests this high lie beyond most branches, and so reveal where they end.
TOO_HIGH, TOO_STEEP = 10.0, 2.0


def phase_speed(k: Any, depth: float, tension: float, shear: float) -> Any:
    """The positive root of c²k coth kd + Sc = 1 + τk²."""
    inertia = k / np.tanh(k * depth)
    return (np.sqrt(shear**2 + 4 * inertia * (1 + tension * k * k)) - shear) / (2 * inertia)


def _farthest(**keywords: float) -> petscwave.Wave:
    """The wave that is asked for, or the last one on the way to it."""
    try:
        return petscwave.solve(**keywords)
    except petscwave.SolveError as error:
        assert error.nearest is not None, error
        return error.nearest


def sample(seed: int, rounds: int) -> Iterator[tuple[str, Keywords]]:
    """Twelve requests a round. Each round follows two branches, to learn where they end."""
    uniform = np.random.default_rng([seed, 1]).uniform

    def spread(low: float, high: float) -> float:
        return math.exp(uniform(math.log(low), math.log(high)))

    def any_depth() -> float:
        return spread(0.1, 10) if uniform() < 0.75 else math.inf

    def pulse(kind: str) -> Keywords:
        shear = uniform(-2, 1)
        long = phase_speed(1e-9, 1, 0, shear)
        bond = long**2 * (spread(1 / 3, 3) if kind == "depression" else uniform(0.03, 0.3))
        least = min(phase_speed(np.geomspace(1e-2, 100, 20000), 1, bond, shear).min(), long)
        share = {"depression": (0.6, 0.999), "damped": (0.8, 0.998), "generalised": (1.001, 1.1)}
        froude = uniform(*share[kind]) * (long if kind == "generalised" else least)
        return {"froude": float(froude), "bond": float(bond), "shear": shear}

    for index in range(rounds):
        shear = uniform(-2, 1)
        end, long = _farthest(amplitude=TOO_HIGH, shear=shear), phase_speed(1e-9, 1, 0, shear)
        for low in (0.002, 0.85):
            amplitude = uniform(low, HIGHEST_SHARE) * end.eta.max()
            yield "sheared pulse: gravity", {"amplitude": amplitude, "shear": shear}
        froude = long + uniform(0.005, HIGHEST_SHARE) * (end.froude - long)
        yield "sheared pulse: by speed", {"froude": float(froude), "shear": shear}
        depth = spread(0.01, 10)
        in_si = {"depth": depth, "shear": shear * math.sqrt(GRAVITY / depth)}
        in_si |= {"surface_tension": TENSION} if index % 2 else {}
        yield "sheared pulse: in SI", in_si | {"height": uniform(0.02, 0.5) * end.eta.max() * depth}
        for kind in ("depression", "damped", "generalised"):
            yield f"sheared pulse: {kind}", pulse(kind)

        kd = any_depth()
        # The shear is scaled so that it matters as much in shallow water as in deep.
        water = {"kd": kd, "shear": uniform(-2, 1) / math.sqrt(math.tanh(kd))}
        end = _farthest(steepness=TOO_STEEP, **water)
        steepest = np.ptp(end.eta) / (2 * math.pi)
        for low in (0.002, 0.85):
            steepness = uniform(low, HIGHEST_SHARE) * steepest
            yield "sheared train: gravity", water | {"steepness": steepness}
        k = 2 * math.pi / spread(0.5, 500)
        speed = float(phase_speed(1, kd, 0, water["shear"])) * math.sqrt(GRAVITY / k)
        current = speed * uniform(-0.15, 0.3) * (index % 2)
        yield (
            "sheared train: in SI",
            {
                "height": uniform(0.01, 0.7) * steepest * 2 * math.pi / k,
                "period": 2 * math.pi / k / (speed + current),
                "depth": kd / k,
                "shear": water["shear"] * math.sqrt(GRAVITY * k),
                "current": current,
                "current_kind": ("eulerian", "mass")[uniform() < 0.5],
            },
        )
        for bond in (spread(0.02, 1), spread(1, 20)):
            steepness = uniform(0.01, 0.5) * min(steepest, 0.14 * math.tanh(kd))
            yield "sheared train: with tension", water | {"steepness": steepness, "bond": bond}


def _flux(wave: petscwave.Wave, depth: float, tension: float, shear: float) -> tuple[Any, float]:
    """F − S(C(η²/2) − ηX) on the nodes, which is c; and how far x is from the conjugate of η."""
    eta, count = wave.eta, wave.points
    is_train = wave.kind == "periodic"
    rate = 1.0 if is_train else math.pi / wave.half_length
    k = rate * np.arange(1, count // 2 + 1)
    symbol = np.append(0 if is_train else 1, k / np.tanh(k * (depth + is_train * eta.mean())))
    x_a, y_a = 1 + irfft(symbol * rfft(eta)), rate * derivative(eta)
    arc = np.hypot(x_a, y_a)
    head = wave.froude**2 - 2 * eta
    if tension:
        head += 2 * tension * rate * (x_a * derivative(y_a) - y_a * derivative(x_a - 1)) / arc**3
    wobble = wave.x - x_a.mean() * 2 * math.pi / rate * np.arange(count) / count
    mismatch = np.abs(rate * derivative(wobble) - (x_a - x_a.mean())).max() / x_a.max()
    return np.sqrt(np.abs(head)) * arc - shear * (
        irfft(symbol * rfft(eta**2 / 2)) - eta * x_a
    ), mismatch


def defects(wave: petscwave.Wave, keywords: Keywords) -> dict[str, float]:
    """How far, relatively, the wave is from solving Euler's equations and from what was asked."""
    is_train = wave.kind == "periodic"
    length, gravity = 1.0, 1.0
    depth, height = keywords.get("kd", 1.0), 2 * math.pi * keywords.get("steepness", 0.0)
    if "depth" in keywords:
        length, gravity = wave.si.x[-1] / wave.x[-1], GRAVITY
        depth, height = keywords["depth"] / length, keywords["height"] / length
    tension = keywords.get(
        "bond", keywords.get("surface_tension", 0) / DENSITY / gravity / length**2
    )
    shear, eta = keywords["shear"] * math.sqrt(length / gravity), wave.eta
    flux, mismatch = _flux(wave, depth, tension, shear)
    speed, centre = flux.mean(), eta[wave.points // 2 - 1]
    found = {"flow": np.ptp(flux) / speed, "x": mismatch}
    if not is_train:
        named = wave.froude / keywords["froude"] if "froude" in keywords else centre
        return found | {"named": abs(named / keywords.get("amplitude", height or 1) - 1)}
    found["level"] = abs(
        eta @ (1 + derivative(wave.x - np.linspace(0, 2 * math.pi, len(eta) + 1)[1:]))
    )
    found["level"] /= len(eta) * height
    found["height"] = abs((greatest(eta) + greatest(-eta)) / height - 1)
    if "period" in keywords:
        if keywords["current_kind"] == "mass":
            speed += (speed * eta.mean() - shear * np.mean(eta**2) / 2) / depth
        travel = speed * math.sqrt(gravity * length) + keywords["current"]
        found["period"] = abs(2 * math.pi * length / travel / keywords["period"] - 1)
    return found


def is_genuine(wave: petscwave.Wave, keywords: Keywords) -> bool:
    """A solution with the numbers that were asked for, and of one pulse or one wavelength."""
    if wave.kind == "periodic":
        first, *others = abs(rfft(wave.eta)[1:])
        has_its_shape = first > 1e-6 * max(others) if wave.bond else crests(wave) == 1
    else:
        long = phase_speed(1e-9, 1, 0, wave.summary()["shear"])
        has_its_shape = is_one_pulse(wave, is_fast=wave.froude > long)
    return has_its_shape and max(defects(wave, keywords).values()) < JUDGED_TO

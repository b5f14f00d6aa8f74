"""Seeded random requests for solitary waves, and judges that share no code with petscwave."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from baselines import Equation
from numpy.fft import irfft, rfft
from periodic_survey import derivative

import petscwave

Keywords = dict[str, Any]
Array = np.ndarray
GRAVITY, TENSION, DENSITY = 9.80665, 0.072, 1000.0
CAPILLARY_LENGTH = math.sqrt(TENSION / DENSITY / GRAVITY)
DEEP = {"depth": math.inf, "gravity": 1, "density": 1, "surface_tension": 1}
ELEVATION = {"humps": "0:-1"}
JUDGED_TO = 1e-8
# Walls count as touching within this share of the wave's height.
CONTACT = 1e-3
# Ripples on their way to a contact overhang; a verified wave stays some way short of it.
OVERHANG = 85.0


def least_speed(bond: float) -> float:
    k = np.geomspace(1e-2, 10 / math.sqrt(bond), 20000)
    return math.sqrt(min(((1 + bond * k * k) * np.tanh(k) / k).min(), 1))


def sample(seed: int, rounds: int) -> Iterator[tuple[str, Keywords]]:
    """Twelve requests a round."""
    uniform = np.random.default_rng(seed).uniform

    def spread(low: float, high: float) -> float:
        return math.exp(uniform(math.log(low), math.log(high)))

    def damped(bond: float, gap: float) -> Keywords:
        return {"froude": (1 - gap) * least_speed(bond), "bond": bond}

    def tank(depth: float, **named: float) -> Keywords:
        return {"depth": depth, "surface_tension": TENSION, **named}

    for index in range(rounds):
        by_speed = index % 2
        gentle = {"froude": uniform(1.001, 1.2942)}, {"amplitude": uniform(0.002, 0.8)}
        yield "gravity", gentle[1 - by_speed]
        yield "steep", {"amplitude": 0.8331991 - spread(1e-6, 0.033)}
        yield "depression", {"froude": uniform(0.1, 0.999), "bond": spread(1 / 3, 3)}
        yield "damped", damped(uniform(0.005, 1 / 3), uniform(0.002, 0.8))
        yield "elevation packet", damped(uniform(0.005, 0.3), spread(1e-3, 0.2)) | ELEVATION
        yield "generalised", {"froude": uniform(1.001, 1.17), "bond": uniform(0.01, 1 / 3)}
        yield "fast generalised", {"froude": uniform(1.17, 1.3), "bond": uniform(0.03, 1 / 3)}
        speed = math.sqrt(2) * (1 - (spread(2e-6, 0.05), uniform(0.05, 0.4))[index // 2 % 2])
        height = (spread(2e-3, 0.3), uniform(0.3, 1.6))[index // 2 % 2]
        yield "deep depression", DEEP | ({"speed": speed} if by_speed else {"height": -height})
        speed, height = math.sqrt(2) * (1 - spread(2e-6, 0.2)), spread(2e-3, 0.3)
        named = {"speed": speed} | ELEVATION if by_speed else {"height": height}
        yield "deep elevation", DEEP | named
        ripple = {"speed": uniform(0.145, 0.2295)}, {"height": -uniform(1e-4, 4.2e-3)}
        yield "tank ripple", tank(spread(0.02, 1), **ripple[1 - by_speed])
        depth = spread(0.005, 1)
        yield "tank, by height", tank(depth, height=uniform(0.02, 0.8) * depth)
        depth = spread(0.005, 1)
        yield "tank, by speed", tank(depth, speed=uniform(1.01, 1.29) * math.sqrt(GRAVITY * depth))


def asked(keywords: Keywords) -> dict[str, float]:
    """Bo, and Fr or the amplitude."""
    if "depth" not in keywords:
        return {"bond": 0.0} | {k: v for k, v in keywords.items() if k != "humps"}
    length, gravity = (1, 1) if keywords["depth"] == math.inf else (keywords["depth"], GRAVITY)
    values = {"bond": 1.0 if length == gravity == 1 else (CAPILLARY_LENGTH / length) ** 2}
    if "speed" in keywords:
        return values | {"froude": keywords["speed"] / math.sqrt(gravity * length)}
    return values | {"amplitude": keywords["height"] / length}


def _deep_defect(wave: petscwave.Wave) -> float:
    """Bernoulli's law, with x_α from the Hilbert transform on the circle α = L tan(t/2)."""
    t = 2 * np.pi * (np.arange(wave.points) + 1) / wave.points - np.pi
    length = wave.alpha[3 * wave.points // 4 - 1]
    if not np.allclose(wave.alpha[:-1], length * np.tan(t[:-1] / 2), 1e-9, 1e-9):
        return math.inf
    eta, rate = np.append(wave.eta[:-1], 0), 2 * np.cos(t / 2) ** 2 / length
    x_a = 1 + rate * irfft(np.arange(wave.points // 2 + 1) * rfft(eta))
    y_a = rate * derivative(eta)
    arc = np.hypot(x_a, y_a)
    curvature = rate * (x_a * derivative(y_a) - y_a * derivative(x_a - 1)) / arc**3
    return float(np.abs((wave.froude**2 - 2 * eta + 2 * curvature) * arc**2 - wave.froude**2).max())


def _steep_defect(wave: petscwave.Wave) -> float:
    """With q from Bernoulli's law, Cauchy's theorem gives ∫ q cos kx sinh k(1 + η) ds = 0."""
    x, eta, count = wave.x, wave.eta, wave.points
    mean_rate = x[-1] / np.pi
    x_t = mean_rate + derivative(x - mean_rate * 2 * np.pi * np.arange(count) / count)
    q_ds = np.sqrt(np.maximum(wave.froude**2 - 2 * eta, 0)) * np.hypot(x_t, derivative(eta))
    k = np.arange(1, 40)[:, None] / mean_rate
    kernel = np.sinh(k * (1 + eta))
    return float(np.abs((kernel * np.cos(k * x)) @ q_ds / (kernel @ q_ds)).max())


def solves_euler(wave: petscwave.Wave) -> bool:
    if wave.half_length == math.inf:
        return _deep_defect(wave) < JUDGED_TO
    if np.ptp(np.diff(wave.alpha)) > 1e-6 * wave.half_length / wave.points:
        return _steep_defect(wave) < JUDGED_TO
    equation = Equation(wave.froude, wave.bond, wave.half_length, wave.points)
    bound = JUDGED_TO * max(1, wave.bond * (wave.points / wave.half_length) ** 2 * 1e-4)
    return equation.error(wave.eta) <= 1.2e-12 and equation.bernoulli_spread(wave.eta) < bound


def is_one_pulse(wave: petscwave.Wave, is_fast: bool, is_elevation_packet: bool = False) -> bool:
    """A pulse that `is_fast` outruns long waves, and so is a crest."""
    eta = wave.eta[wave.points // 2 - 1 : -1]
    if is_fast:
        # Beyond the hump, no crest stands much above those of the tail.
        tail, hump = eta[-len(eta) // 4 :].max(), eta.max()
        beyond = eta[np.argmax(eta < (tail + hump) / 2) :]
        troughs = np.minimum.accumulate(beyond)
        return eta[0] > tail and (beyond - troughs).max() < 3 * np.ptp(eta[-len(eta) // 4 :]) + 1e-9
    # A packet's troughs shrink from the centre outward; the nodes sample them to a few per cent.
    mirrored = np.append(eta[1], eta)
    troughs = eta[:-1][(eta[:-1] < mirrored[:-2]) & (eta[:-1] < eta[1:]) & (eta[:-1] < 0)]
    shrinks = np.all(troughs > np.maximum.accumulate(troughs) + 0.05 * troughs[0])
    return bool(shrinks and (eta[0] > 0) == is_elevation_packet)


def is_genuine(wave: petscwave.Wave, keywords: Keywords, ignoring: tuple[str, ...] = ()) -> bool:
    """A solution of Euler's equations, with the numbers and the one pulse that were asked for."""
    found = {"froude": wave.froude, "bond": wave.bond, "amplitude": wave.eta[wave.points // 2 - 1]}
    wanted = asked(keywords)
    is_elevation = "humps" in keywords or wanted.get("amplitude", 0) > 0
    return (
        all(abs(found[name] - wanted[name]) < 1e-10 for name in wanted.keys() - set(ignoring))
        and solves_euler(wave)
        and is_one_pulse(wave, wave.froude > 1 and wave.half_length < math.inf, is_elevation)
    )


def _narrowest_gap(wave: petscwave.Wave) -> float:
    """Between the two walls of a central trough, where they overhang."""
    shift = rfft(wave.x - wave.alpha * (wave.x[-1] / wave.alpha[-1]))
    fine = 16 if wave.points < 2**14 else 1
    nodes = (np.arange(fine * wave.points) / fine)[: -fine or None]
    alpha = np.interp(nodes, np.arange(wave.points), wave.alpha) * wave.x[-1] / wave.alpha[-1]
    x = alpha + fine * irfft(shift, fine * wave.points)[: len(nodes)]
    right = x[alpha > 0]
    turns = np.flatnonzero(np.diff(right) < 0)
    return float(2 * right[turns[0] :].min()) if turns.size else math.inf


def _follows_a_square_root(wave: petscwave.Wave, keywords: Keywords) -> bool:
    """Toward a fold, the shape changes as the root of what is left of the varied quantity."""
    name = next(key for key in ("froude", "amplitude", "speed", "height") if key in keywords)
    by_speed = name in ("froude", "speed")
    centre = wave.eta[wave.points // 2 - 1]
    end = keywords[name] / asked(keywords)["froude" if by_speed else "amplitude"]
    end *= wave.froude if by_speed else centre
    changes = []
    for share in (1e-6, 4e-6):
        near = petscwave.solve(**keywords | {name: end * (1 + (share if by_speed else -share))})
        changes.append(
            near.eta[near.points // 2 - 1] - centre if by_speed else near.froude - wave.froude
        )
    return 1.6 < changes[1] / changes[0] < 2.4


def has_ended(nearest: petscwave.Wave, reason: str, keywords: Keywords) -> bool:
    """Whether the nearest wave is genuine, and shows the end that is claimed."""
    if not is_genuine(nearest, keywords, ignoring=("froude", "amplitude")):
        return False
    if "turns back" in reason:
        return _follows_a_square_root(nearest, keywords)
    if "in its tail" in reason:
        angles = np.degrees(np.arctan2(np.diff(nearest.eta), np.diff(nearest.x)))
        return bool(angles.max() > OVERHANG)
    return "touches" in reason and abs(_narrowest_gap(nearest)) < CONTACT * np.ptp(nearest.eta)

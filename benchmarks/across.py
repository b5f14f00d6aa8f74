"""Disturbances across the crest: one eigenvalue against the dense layered method, and whole scans.

    python benchmarks/across.py [POINTS]

About three minutes, most of it the dense method's.
"""

import sys
import time
import tracemalloc

from common import machine, print_table

# isort: split
import numpy as np
from one_eigenvalue import growth_rate_on
from scipy.linalg import eigvals

import petscwave
from petscwave.linear_stability.kinds import discretise
from petscwave.results.wave import checks_of

WAVE, ACROSS = {"froude": 0.75, "bond": 0.4}, 0.4
POINTS = int(sys.argv[1]) if len(sys.argv) > 1 else 1024
SCANNED = {
    "Stokes wave, H/λ = 0.05": {"steepness": 0.05},
    "Stokes wave, H/λ = 0.11": {"steepness": 0.11},
    "Stokes wave, H/λ = 0.135": {"steepness": 0.135},
    "kd = 1, H/λ = 0.05": {"steepness": 0.05, "kd": 1},
    "depression": WAVE,
    "packet": {"froude": 0.83, "bond": 0.15},
    "gravity solitary wave, amplitude 0.5": {"amplitude": 0.5},
    "generalised wave, Λ = 20": {"froude": 1.1, "bond": 0.25, "half_length": 20},
}


def by_slepc(wave: petscwave.Wave, points: int) -> float:
    return growth_rate_on(discretise(checks_of(wave)).at(ACROSS), points)


def layered(log_arc: np.ndarray, span: float, orders: np.ndarray, layers: int) -> np.ndarray:
    """K from exact layers of level water, with ℓ²(J − 1) added at each level between them.

    The wave is even, so all matrices are real.
    """
    gamma = np.hypot((orders + 0.5) * np.pi / span, ACROSS)
    levels = -(np.linspace(1, 0, layers + 1) ** 2)  # graded toward the surface
    thickness = np.diff(levels)
    weights = (np.append(thickness, 0) + np.append(0, thickness)) / 2
    spectrum = np.fft.rfft(log_arc)
    k = np.arange(len(spectrum)) * np.pi / span
    flow = np.zeros((len(orders),) * 2)
    for index, level in enumerate(levels):
        if index:
            own, through = (gamma / f(gamma * thickness[index - 1]) for f in (np.tanh, np.sinh))
            flow = np.diag(own) - through[:, None] * np.linalg.inv(flow + np.diag(own)) * through
        excess = np.expm1(2 * np.fft.irfft(spectrum * np.cosh(k * (level + 1)) / np.cosh(k)))
        kick = np.fft.fft(excess, norm="forward").real[orders[:, None] - orders]
        flow += ACROSS**2 * weights[index] * kick
    return flow


def by_layers(wave: petscwave.Wave, points: int) -> float:
    """K extrapolated from 16, 32 and 64 layers, and then the eigenvalues by LAPACK."""
    discretisation = discretise(checks_of(wave)).at(ACROSS)
    operator = discretisation.operator(discretisation.background.grid.resized(points), None)
    orders, span = np.sort(operator.orders), operator.grid.span
    log_arc = np.roll(operator.background.log_arc, 1 - points // 2)
    coarse, middle, fine = (layered(log_arc, span, orders, layers) for layers in (16, 32, 64))
    kinetic = (coarse - 20 * middle + 64 * fine) / 45
    spectra = np.fft.fft(operator.rows, norm="forward").real
    stream, restoring, stiffness = (row[orders[:, None] - orders] for row in spectra)
    k = operator.k[orders].real
    # With λ = iω and φ = iψ, the matrix for ω is real.
    potential = restoring + k[:, None] * stiffness * k
    frequencies = eigvals(np.block([[k[:, None] * stream, kinetic], [potential, stream * k]]))
    return frequencies[np.abs(frequencies) < 1].imag.max()


def measured(method, wave: petscwave.Wave, points: int) -> tuple[float, float]:
    started = time.process_time()
    return method(wave, points), time.process_time() - started


def peak_megabytes(wave: petscwave.Wave, points: int) -> float:
    """Of NumPy's arrays, in a run of its own, as tracing slows it."""
    tracemalloc.start()
    by_slepc(wave, points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def eigenvalue_rows():
    wave = petscwave.solve(**WAVE)
    by_slepc(wave, 256)  # start SLEPc
    rate, dense = measured(by_layers, wave, POINTS)
    yield "dense layers", POINTS, f"{rate:.9f}", f"{dense:.2f}", "", ""
    for points in (POINTS, 4 * POINTS, 16 * POINTS):
        rate, seconds = measured(by_slepc, wave, points)
        memory, ratio = peak_megabytes(wave, points), f"{dense / seconds:.0f}" * (points == POINTS)
        yield "SLEPc, matrix-free", points, f"{rate:.9f}", f"{seconds:.2f}", f"{memory:.0f}", ratio


def scan_rows():
    for name, keywords in SCANNED.items():
        wave, started = petscwave.solve(**keywords), time.process_time()
        spectrum = petscwave.stability(wave, across="scan")
        seconds, spectra = time.process_time() - started, len(spectrum.growth_map[0])
        yield name, spectrum.verdict, f"{spectrum.growth_rate:.6g}", spectra, f"{seconds:.1f}"


print(machine(), end="\n\n")
print_table(("method", "N", "growth rate", "seconds", "MB", "times as fast"), eigenvalue_rows())
print_table(("a whole scan", "verdict", "growth rate", "spectra", "seconds"), scan_rows())

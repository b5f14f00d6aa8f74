"""The other ways to solve Babenko's equation, on the nodes, in NumPy and SciPy alone."""

import numpy as np
from numpy.fft import irfft, rfft
from scipy import optimize
from scipy.sparse.linalg import LinearOperator

Array = np.ndarray


class Equation:
    def __init__(self, froude: float, bond: float, half_length: float, points: int) -> None:
        self.speed_squared, self.bond, self.points = froude**2, bond, points
        k = np.arange(points // 2 + 1) * np.pi / half_length
        self.coth = np.append(1, k[1:] / np.tanh(k[1:]))
        self.slope = 1j * np.append(k[:-1], 0)
        self.symbol = self.speed_squared * self.coth - 1 - bond * k**2
        self.weight = 1 + self.speed_squared * self.coth + bond * k**2

    def spectrum(self, eta: Array) -> Array:
        """The transform of F, along the last axis."""
        modes = rfft(eta)
        x_alpha = 1 + irfft(self.coth * modes)
        inner, total = (self.speed_squared - eta / 2) * eta, -rfft(eta * x_alpha)
        if self.bond:
            y_alpha = irfft(self.slope * modes)
            tension = self.bond / np.sqrt(x_alpha**2 + y_alpha**2)
            inner += self.bond - tension * x_alpha
            total += self.slope * rfft(tension * y_alpha)
        return total + self.coth * rfft(inner)

    def residual(self, eta: Array) -> Array:
        return irfft(self.spectrum(eta))

    def error(self, eta: Array) -> float:
        """petscwave's measure of the residual."""
        return float(np.abs(irfft(self.spectrum(eta) / self.weight)).max())

    def bernoulli_spread(self, eta: Array) -> float:
        modes = rfft(eta)
        x_a, y_a = 1 + irfft(self.coth * modes), irfft(self.slope * modes)
        x_aa, y_aa = irfft(self.slope * self.coth * modes), irfft(self.slope**2 * modes)
        arc = np.hypot(x_a, y_a)
        curvature = (x_a * y_aa - y_a * x_aa) / arc**3
        return float(np.ptp((self.speed_squared - 2 * eta + 2 * self.bond * curvature) * arc**2))


class _Reached(Exception):
    """Stops MINPACK as soon as it is accurate enough, which its own tests would notice late."""


def dense_levenberg_marquardt(equation: Equation, start: Array, tol: float) -> Array:
    """The paper's method. The difference steps are absolute, and all columns go in one batch."""

    def residual(eta: Array) -> Array:
        if equation.error(eta) <= tol:
            raise _Reached(eta.copy())
        return equation.residual(eta)

    def jacobian(eta: Array) -> Array:
        step = 1e-9
        return (equation.residual(eta + step * np.eye(len(eta))) - equation.residual(eta)) / step

    try:
        # Unit scales and a first radius of a fifth of the guess keep it from sliding sideways.
        return optimize.leastsq(
            residual, start, Dfun=jacobian, col_deriv=True, diag=np.ones(len(start)), factor=0.2,
            ftol=1e-15, xtol=1e-15,
        )[0]  # fmt: skip
    except _Reached as reached:
        return reached.args[0]


NEWTON_KRYLOV_SETTINGS = [
    {"method": method, "inner_maxiter": inner, "from_the_left": left}
    for method in ("lgmres", "gmres")
    for inner in (20, 60)
    for left in (True, False)
]


def newton_krylov(
    equation: Equation, start: Array, tol: float, from_the_left: bool, **settings: object
) -> Array:
    """With 1/σ either folded into the function, which saves transforms, or given as `inner_M`."""
    mirror = (len(start) - 2 - np.arange(len(start))) % len(start)

    def even(values: Array) -> Array:  # keeps translation, a null vector, out of the way
        return (values + values[mirror]) / 2

    def function(eta: Array) -> Array:
        scale = equation.symbol if from_the_left else equation.weight
        return even(irfft(equation.spectrum(eta) / scale))

    if not from_the_left:
        settings["inner_M"] = LinearOperator(
            (len(start),) * 2,
            lambda values: irfft(rfft(values.ravel()) * (equation.weight / equation.symbol)),
        )
    return optimize.newton_krylov(function, start, f_tol=tol, maxiter=40, **settings)


def petviashvili(equation: Equation, start: Array, tol: float, amplitude: float | None) -> Array:
    """η ← S²L⁻¹N(η) at a given speed; or, at a given amplitude, with the speed updated instead."""
    coth, symbol = equation.coth, equation.symbol
    twice = np.append(1, np.full(len(coth) - 1, 2.0))
    to_fields = np.array([np.ones_like(coth), coth])
    modes, before = rfft(start), start
    for _ in range(20000):
        fields = irfft(to_fields * modes)
        eta = fields[0]
        if amplitude:
            scale = amplitude / eta.max()
            fields *= scale
            modes *= scale
        if np.abs(eta - before).max() < tol and before is not start:
            break
        square, product = rfft(eta * fields)
        forcing, weighted, before = coth * square / 2 + product, twice * modes, eta
        if amplitude:
            speed_squared = (
                np.vdot(weighted, modes + forcing).real / np.vdot(weighted, coth * modes).real
            )
            modes = forcing / (speed_squared * coth - 1)
        else:
            factor = np.vdot(weighted, symbol * modes).real / np.vdot(weighted, forcing).real
            modes = factor**2 * forcing / symbol
    return eta

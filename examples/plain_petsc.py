"""A solitary wave from Babenko's equation, in plain petsc4py: the method of petscwave on one page.

    python examples/plain_petsc.py -froude 0.75 -bond 0.4 -snes_monitor -ksp_converged_reason

With C the operator of symbol k coth k, X = 1 + Cη, Y = η_α, R² = X² + Y², B = Fr² and τ = Bo,

    F(η) = C{Bη − η²/2 + τ(1 − X/R)} − ηX + ∂α{τY/R} = 0.

The unknowns are the cosine coefficients of η. An even wave cannot shift, so J is not singular.
"""

import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)
from petsc4py import PETSc  # noqa: E402

options = PETSc.Options()
B, tau = options.getReal("froude", 1.2) ** 2, options.getReal("bond", 0.0)
points, half_length = options.getInt("points", 1024), options.getReal("half_length", 40.0)

k = np.arange(points // 2) * np.pi / half_length
C, d_alpha = np.append(1, k[1:] / np.tanh(k[1:])), 1j * k


def on_nodes(coefficients):
    return np.fft.irfft(coefficients, points, norm="forward")


def series(values):
    return np.fft.rfft(values, norm="forward")[:-1]


def shape(u):
    """η, X, Y and R on the nodes."""
    eta, X, Y = on_nodes(u), 1 + on_nodes(C * u), on_nodes(d_alpha * u)
    return eta, X, Y, np.hypot(X, Y)


def residual(snes, u, f):
    eta, X, Y, R = shape(u.array_r)
    F = C * series(B * eta - eta**2 / 2 + tau * (1 - X / R)) - series(eta * X)
    f.array_w[:] = (F + d_alpha * series(tau * Y / R)).real


class Jacobian:
    """J v = C{(B − η)v + Yq} + ∂α{Xq} − vX − ηCv, with q = τ(X v_α − Y Cv)/R³. It is not stored."""

    def update(self, snes, u, operator, preconditioned):
        self.shape = shape(u.array_r)

    def mult(self, mat, x, y):
        eta, X, Y, R = self.shape
        v, Cv, v_alpha = (on_nodes(symbol * x.array_r) for symbol in (1, C, d_alpha))
        q = tau * (X * v_alpha - Y * Cv) / R**3
        Jv = C * series((B - eta) * v + Y * q) + d_alpha * series(X * q) - series(v * X + eta * Cv)
        y.array_w[:] = Jv.real


class LevelWater:
    """On level water J multiplies each mode by B k coth k − 1 − τk². Dividing by that undoes it."""

    def apply(self, pc, x, y):
        y.array_w[:] = x.array_r / (B * C - 1 - tau * k**2)


# Start from the sech² of Korteweg and de Vries: a crest if Fr > 1, a trough if Fr < 1 and Bo > 1/3.
alpha = np.fft.fftfreq(points, 1 / (2 * half_length))
decay = np.sqrt((B - 1) / (B / 3 - tau))
start = series((B - 1) / np.cosh(decay * alpha / 2) ** 2).real
u = PETSc.Vec().createWithArray(start.copy(), comm=PETSc.COMM_SELF)

jacobian = Jacobian()
matrix = PETSc.Mat().createPython(len(k), jacobian, comm=PETSc.COMM_SELF)
matrix.setUp()
snes = PETSc.SNES().create(PETSc.COMM_SELF)
snes.setFunction(residual, u.duplicate())
snes.setJacobian(jacobian.update, matrix)
snes.setTolerances(rtol=0, atol=1e-13)
snes.getKSP().getPC().setType("python")
snes.getKSP().getPC().setPythonContext(LevelWater())
snes.setFromOptions()
snes.solve(None, u)

if snes.getConvergedReason() < 0:
    sys.exit("Newton's method has not converged: try a lower wave.")
print(f"eta(0) = {on_nodes(u.array_r)[0]:.12f} after {snes.getIterationNumber()} Newton steps")

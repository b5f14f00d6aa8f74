"""What is derived from a pressure, against closed forms and finite differences."""

import numpy as np
import pytest
from forces import Foundation, Sheet, Skin, Spring, force_of
from support import jacobian_products, solved

from petscwave.analysis.checks.residuals import residual_spectrum
from petscwave.model.domains import PeriodicTrain
from petscwave.model.fluid import Fluid
from petscwave.model.forces.force import Force, Tension
from petscwave.model.forces.vetting import own_forces
from petscwave.model.state import State
from petscwave.model.surfaces.surface import Surface
from petscwave.model.unsteady.equations import EulerEquations
from petscwave.model.unsteady.surface import MovingSurface
from petscwave.model.unsteady.water import Water
from petscwave.problem.formulation import Formulation
from petscwave.problem.system import System
from petscwave.results.wave import checks_of

DEEP_PULSE = {"depth": "inf", "speed": 1.35, "surface_tension": 1, "gravity": 1, "density": 1}


def with_forces(*forces, **fields):
    return Fluid(own_forces=own_forces(forces), **fields)


def random_train(seed, even=False, points=128):
    rng = np.random.default_rng(seed)
    spectrum = np.zeros(points // 2 + 1, complex)
    spectrum[1:5] = 0.04 * (rng.normal(size=4) + 1j * rng.normal(size=4) * (not even))
    return Surface.uniform(np.pi, spectrum / np.arange(1, len(spectrum) + 1), PeriodicTrain(1.3))


def surface_of(**keywords):
    return checks_of(solved(**keywords)).state.surface


@pytest.mark.parametrize(
    ("keywords", "even"),
    [({"froude": 0.75, "bond": 0.4}, True), ({"steepness": 0.1}, False), (DEEP_PULSE, True)],
)
def test_the_fused_kernel_of_tension_is_the_general_term(keywords, even):
    surface = surface_of(**keywords)
    fused, general = (
        System(State(surface, 0.9, fluid), Formulation(even))
        for fluid in (Fluid(0.3), with_forces(Skin(0.2), tension=0.1))
    )
    u = fused.initial
    np.testing.assert_allclose(general.residual(u), fused.residual(u), atol=1e-13)
    v = (
        np.random.default_rng(1).normal(size=len(u))
        * 0.7 ** np.r_[fused.basis.modes, [0] * fused.border]
    )
    ours, theirs = (jacobian_products(system, v, v, 1e-6)[1] for system in (general, fused))
    np.testing.assert_allclose(ours, theirs, atol=1e-10)
    np.testing.assert_allclose(general.operator.symbol, fused.operator.symbol, 1e-12)
    checked = (residual_spectrum(system.start)[0] for system in (general, fused))
    np.testing.assert_allclose(*checked, atol=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_the_shortcuts_of_tension_are_what_its_pressure_gives(seed):
    geometry, tension = random_train(seed).geometry, Tension(0.7)
    energy = tension.stored_energy(geometry)
    assert Force.stored_energy(tension, geometry) == pytest.approx(energy, rel=1e-12)
    assert tension.work(geometry) == pytest.approx(energy, rel=1e-12)
    assert Force.level_stiffness.func(tension) == pytest.approx(tension.level_stiffness)
    general = Force.response(tension, geometry).stiffness(geometry.arc)
    np.testing.assert_allclose(
        general, tension.response(geometry).stiffness(geometry.arc), 0, 1e-11
    )


def test_the_fused_kernel_in_time_is_the_general_one():
    values = 0.1 * np.array([random_train(seed, points=512).eta for seed in (1, 2)]) / 0.04
    rates = []
    for fluid in (Fluid(0.3, shear=0.4), with_forces(Skin(0.3), shear=0.4)):
        surface = MovingSurface.from_nodes(Water(PeriodicTrain(1.3), fluid), 7.0, 0.0, values)
        equations = EulerEquations(surface, 0.5)
        unknowns = equations.unknowns(surface)
        rates.append(equations.rate(unknowns, np.empty_like(unknowns)))
    np.testing.assert_allclose(*rates, atol=1e-11)


def test_the_stiffness_of_level_water_is_the_dispersion_relation():
    fluid = with_forces(Spring(0.5), Sheet(2), Foundation(3), Skin(0.1), tension=0.2)
    assert fluid.stiffness == pytest.approx((1.5, 0.3, 2), rel=1e-12)
    assert fluid.phase_speed(2, 1) ** 2 == pytest.approx((1.5 + 1.2 + 32) * np.tanh(2) / 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_stiffness_of_a_sheet_is_the_second_variation_of_its_energy(seed):
    """½∫κ² ds has the variation ∫ n_ss² − 5κ²n_s²/2 + (4κκ_ss + 3κ_s² + 3κ⁴/2)n² − κpn² ds."""
    geometry, (sheet,) = random_train(seed).geometry, own_forces(Sheet(1))
    bend, d_ds, b = geometry.curvature, geometry.d_ds, np.cos(2 * geometry.alpha + seed)
    normal, ds = b * geometry.arc, geometry.arc
    density = d_ds(d_ds(normal)) ** 2 - 2.5 * (bend * d_ds(normal)) ** 2
    density += (4 * bend * d_ds(d_ds(bend)) + 3 * d_ds(bend) ** 2 + 1.5 * bend**4) * normal**2
    rows = sheet.response(geometry).stiffness(geometry.arc)
    derivatives = np.array([b, geometry.slope(b), geometry.slope(geometry.slope(b))])
    assert (rows * derivatives**2).sum() == pytest.approx(density @ ds, rel=1e-9)


@pytest.mark.parametrize("force", [Sheet(0.7), Spring(2)])
def test_the_work_of_the_pressure_is_the_energy(force):
    (own,) = own_forces(force)
    for surface in (random_train(4), surface_of(steepness=0.5, gravity=0, points=512)):
        geometry = surface.geometry
        assert own.work(geometry) == pytest.approx(own.stored_energy(geometry), rel=1e-9)


@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize("shear", [0, 0.6])
def test_the_jacobian_and_its_transpose_hold_for_any_force(even, shear):
    kinked = force_of(lambda curve: np.abs(curve.y) * curve.y**3 + np.tanh(curve.y))
    fluid = with_forces(Sheet(0.3), Foundation(2), kinked, shear=shear)
    formulation = Formulation(even).holding("height", 0.2, "Sheet.rigidity")
    system = System(State(random_train(5, even), 1.2, fluid), formulation)
    v, w = np.random.default_rng(6).normal(size=(2, system.size))
    v[:-2] /= 1 + np.arange(system.size - 2) ** 2
    difference, forward, backward = jacobian_products(system, v, w, 1e-7)
    np.testing.assert_allclose(forward, difference, atol=1e-7 * np.abs(forward).max())
    assert w @ forward == pytest.approx(v @ backward, rel=1e-11)


def test_the_curve_that_a_force_sees():
    surface = surface_of(steepness=0.1, kd=1)
    curve = surface.geometry.curve
    np.testing.assert_allclose(curve.x, surface.x, atol=1e-13)
    np.testing.assert_allclose(curve.d_ds(curve.y), np.sin(curve.angle), atol=1e-11)
    np.testing.assert_allclose(curve.d_ds(curve.angle), curve.curvature, atol=1e-8)
    assert curve.curvature[curve.y.argmax()] < 0
    line = surface_of(**DEEP_PULSE)
    np.testing.assert_allclose(line.geometry.curve.x[:-1], line.x[:-1], 1e-9, 1e-9)

"""A user's own forces in a request: their units, and the fluids that cannot be solved with them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...model.fluid import Fluid
from ...model.forces.vetting import highest_order, own_forces, vet
from ..records import Request

# The wavenumbers at which level water must push back on a small wave.
WAVENUMBERS = np.geomspace(1e-3, 1e6, 500)


def with_forces(request: Request, given: Any) -> Request:
    """The request with the forces of the keyword `forces`, in the units that it is solved in."""
    forces, fluid = own_forces(given), request.fluid
    if forces and (train := request.train):
        if train.measure == "period":
            raise InputError(
                "a force is written in units of 1/k, which a period leaves open: name the wave by "
                "its wavelength."
            )
        k = 2 * math.pi / train.length
        forces = tuple(force.rescaled(1 / k, 1 / fluid.speed_factor(k)) for force in forces)
    return replace(request, fluid=replace(fluid, own_forces=forces))


def require_sound(fluid: Fluid) -> None:
    """Refuse own forces under which level water is unstable, or short waves are ill-posed."""
    if not fluid.own_forces:
        return
    fluid.require_classes()
    for force in fluid.own_forces:
        vet(force.in_own_units)
    stiffness, named = fluid.stiffness, " and ".join(map(str, fluid.own_forces))
    restoring = stiffness[0] + fluid.bending(WAVENUMBERS**2)
    if not (restoring > 0).all() or (fluid.gravity and not stiffness[0] > 0):
        raise InputError(
            f"with {named} level water is unstable, as the pressure pushes a small wave of "
            f"wavenumber {WAVENUMBERS[(restoring > 0).argmin()]:.2g} outward: check the sign of "
            "the force, or weaken it."
        )
    if min(stiffness[2:], default=0) < 0:
        raise InputError(
            f"with {named} the pressure on a small wave has a negative term in k⁴ or beyond, which "
            "is not supported: check the signs of the terms with d_ds."
        )
    if max(map(highest_order, fluid.own_forces)) > fluid.has_ripples * (len(stiffness) - 1):
        raise InputError(
            f"with {named} the highest derivative in the pressure drops out on level water, so "
            "short waves are ill-posed: add tension, or a term that is linear in that derivative."
        )


def varied_force(fluid: Fluid, word: str) -> str | None:
    """The parameter, such as "Foundation.stiffness", that this word means, if it means one."""
    names = [name for force in fluid.own_forces for name in force.parameters]
    meant = [name for name in names if word in (name, name.rpartition(".")[2])]
    if len(meant) > 1:
        raise InputError(f"several forces have a {word}: vary one of {', '.join(meant)}.")
    return next(iter(meant), None)

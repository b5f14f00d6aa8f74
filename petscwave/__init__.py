"""Steady water waves, their stability and their motion, from the full Euler equations.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .base.errors import InputError, PetscwaveError
from .base.version import VERSION

if TYPE_CHECKING:
    from .api import evolve, explore, follow, solve, stability
    from .engine.levenberg_marquardt import LevenbergMarquardt
    from .io.hdf5.store import load, load_atlas, save
    from .jobs.export import export
    from .jobs.problem import Problem
    from .model.forces.force import SurfaceForce
    from .problem.preconditioners.constant_coefficient import ConstantCoefficient
    from .results.atlas import Atlas
    from .results.branch import Branch
    from .results.errors import BranchError, SolveError
    from .results.evolution import Evolution, EvolutionError
    from .results.spectrum import Spectrum
    from .results.wave import Wave

__version__ = VERSION
__all__ = [
    "Atlas",
    "Branch",
    "BranchError",
    "ConstantCoefficient",
    "Evolution",
    "EvolutionError",
    "InputError",
    "LevenbergMarquardt",
    "PetscwaveError",
    "Problem",
    "SolveError",
    "Spectrum",
    "SurfaceForce",
    "Wave",
    "evolve",
    "explore",
    "export",
    "follow",
    "load",
    "load_atlas",
    "save",
    "solve",
    "stability",
]

# Imported on first use, so that reading a file starts neither PETSc nor MPI.
_HOMES = {
    "Atlas": ".results.atlas",
    "Branch": ".results.branch",
    "BranchError": ".results.errors",
    "Evolution": ".results.evolution",
    "EvolutionError": ".results.evolution",
    "SolveError": ".results.errors",
    "ConstantCoefficient": ".problem.preconditioners.constant_coefficient",
    "LevenbergMarquardt": ".engine.levenberg_marquardt",
    "Problem": ".jobs.problem",
    "Spectrum": ".results.spectrum",
    "SurfaceForce": ".model.forces.force",
    "Wave": ".results.wave",
    "evolve": ".api",
    "explore": ".api",
    "export": ".jobs.export",
    "follow": ".api",
    "load": ".io.hdf5.store",
    "load_atlas": ".io.hdf5.store",
    "save": ".io.hdf5.store",
    "solve": ".api",
    "stability": ".api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'petscwave' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

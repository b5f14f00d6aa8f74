"""A complex PETSc is refused, by the installer and by the package."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT

import petscwave
from petscwave.engine.runtime import startup


def test_the_installer_refuses_it_before_it_builds_anything():
    Path("petsc4py").mkdir()
    Path("petsc4py/PETSc.py").write_text("class complex128: pass\nScalarType = complex128")
    Path("petsc4py/__init__.py").touch()
    variables = {"PYTHONPATH": os.getcwd(), "PYTHON": sys.executable, "PETSC": "auto"}
    result = subprocess.run(
        ["bash", ROOT / "scripts/install.sh"],
        env=os.environ | variables | {"VENV": os.path.abspath("env")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1 and "computes in complex128" in result.stderr
    assert not Path("env").exists()


def test_the_package_refuses_it(monkeypatch):
    started = SimpleNamespace(isInitialized=lambda: True)
    complex_build = SimpleNamespace(Sys=started, ScalarType=np.complex128)
    monkeypatch.setitem(sys.modules, "petsc4py.PETSc", complex_build)
    monkeypatch.setattr(startup, "_mpi_has_ended", lambda _: False)
    with pytest.raises(petscwave.InputError, match=r"complex128.*real double precision"):
        startup.start()

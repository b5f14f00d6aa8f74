#!/usr/bin/env bash
# Set up a virtual environment with PETSc, SLEPc, MPI and petscwave. `make install` runs this.
#   VENV    where it goes (default .venv)
#   PETSC   auto (default), existing, debian or pypi
#   PYTHON  the interpreter to start from (default python3)
set -euo pipefail
cd "$(dirname "$0")/.."

VENV=${VENV:-.venv}
PETSC=${PETSC:-auto}
PYTHON=${PYTHON:-python3}
DEBIAN_PACKAGES=(python3-petsc4py python3-mpi4py python3-h5py python3-scipy
    python3-matplotlib python3-venv openmpi-bin)

say() { printf '==> %s\n' "$*"; }
fail() { printf 'install: %s\n' "$*" >&2; exit 1; }
# A lone Open MPI process would start a daemon, which needs ssh.
export OMPI_MCA_ess_singleton_isolated=1
has_petsc() { "$1" -c 'from petsc4py import PETSc' >/dev/null 2>&1; }
# Prints the type of its scalars, which is float64 only for real double precision.
scalars_of() { "$1" -c 'from petsc4py import PETSc; print(PETSc.ScalarType.__name__)' 2>/dev/null; }
has_real_petsc() { [ "$(scalars_of "$1" | tail -n 1)" = float64 ]; }
require_real_petsc() {
    has_petsc "$1" || fail "$1 cannot import petsc4py. Load its module, or use PETSC=pypi."
    has_real_petsc "$1" ||
        fail "the PETSc that $1 imports computes in $(scalars_of "$1"), but petscwave needs real" \
            "double precision. Load a real build in its place, or unload it and use PETSC=pypi."
}
has_slepc() { "$1" -c 'from slepc4py import SLEPc' >/dev/null 2>&1; }
venv_pip() { "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check "$@"; }
site_packages() { "$VENV/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

new_venv() {
    local python=$1; shift
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "$python is missing or older than 3.11. Name a newer one: make install PYTHON=python3.12"
    if [ -e "$VENV" ] && [ ! -e "$VENV/pyvenv.cfg" ] && [ -n "$(ls -A "$VENV")" ]; then
        fail "$VENV holds something other than a virtual environment. Move it, or set VENV."
    fi
    "$python" -m venv --clear "$@" "$VENV"
}

use_existing() {
    require_real_petsc "$PYTHON"
    say "Using the petsc4py that $PYTHON already has"
    new_venv "$PYTHON" --system-site-packages
    # Modules and Spack publish packages through PYTHONPATH; a .pth file makes that lasting.
    "$PYTHON" - >"$(site_packages)/petsc.pth" <<'PY'
import importlib.util, pathlib
names = "petsc4py", "numpy", "mpi4py", "h5py", "scipy", "matplotlib"
specs = filter(None, map(importlib.util.find_spec, names))
print(*dict.fromkeys(pathlib.Path(spec.origin).parents[1] for spec in specs), sep="\n")
PY
}

apt_install() {
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing with apt-get: ${missing[*]}"
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || return 1
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

use_debian() {
    local found
    apt_install "${DEBIAN_PACKAGES[@]}" ||
        fail "apt-get failed, or needs root. Ask for those packages, or run: make install PETSC=pypi"
    say "Using the system's PETSc with /usr/bin/python3"
    new_venv /usr/bin/python3 --system-site-packages
    # Debian finds petsc4py through /usr/lib/petsc, a link that only the -dev package makes.
    found=$(ls -d /usr/lib/petscdir/*/*-real/lib/python3/dist-packages | sort -V | tail -n 1)
    echo "$found" >"$(site_packages)/petsc.pth"
}

use_pypi() {
    command -v "${CC:-cc}" >/dev/null || fail "building PETSc needs a C compiler. Install gcc."
    say "Installing MPICH from PyPI, then compiling PETSc and petsc4py (about 20 minutes)"
    new_venv "$PYTHON"
    # shellcheck disable=SC1091
    . "$VENV/bin/activate"
    unset PETSC_DIR PETSC_ARCH
    venv_pip mpich mpi4py numpy setuptools wheel 'cython>=3,<3.4' patchelf
    : "${PETSC_CONFIGURE_OPTIONS:=--with-fc=0 --with-cxx=0 --with-x=0 --with-make-np=$(getconf _NPROCESSORS_ONLN) COPTFLAGS=-O2}"
    export PETSC_CONFIGURE_OPTIONS
    venv_pip --no-cache-dir --no-build-isolation petsc ||
        fail "PETSc did not build. It needs make, BLAS and LAPACK (Debian: libopenblas-dev)."
    CFLAGS="${CFLAGS:--O1 -g0}" venv_pip --no-cache-dir --no-build-isolation petsc4py
}

# Each of these three leaves an environment that works without SLEPc, if it must.
slepc_from_existing() {
    has_slepc "$PYTHON" || return 0
    "$PYTHON" -c 'import slepc4py, pathlib; print(pathlib.Path(slepc4py.__file__).parents[1])' \
        >"$(site_packages)/slepc.pth"
}

slepc_from_debian() {
    apt_install python3-slepc4py-real python3-slepc4py || return 0
    # The folder of the same version and kind as PETSc's.
    sed -n '1s/petsc/slepc/gp' "$(site_packages)/petsc.pth" >"$(site_packages)/slepc.pth"
}

slepc_from_pypi() (
    [ ! -e "$VENV/slepc-failed" ] || return 0
    say "Compiling SLEPc and slepc4py (about 5 minutes)"
    # shellcheck disable=SC1091
    . "$VENV/bin/activate"
    unset PETSC_DIR PETSC_ARCH SLEPC_DIR
    series=$(python -c 'import petsc4py; print(*petsc4py.__version__.split(".")[:2], sep=".")')
    venv_pip --no-cache-dir --no-build-isolation "slepc==$series.*" &&
        CFLAGS="${CFLAGS:--O1 -g0}" venv_pip --no-cache-dir --no-build-isolation "slepc4py==$series.*" ||
        { touch "$VENV/slepc-failed"; say "To try again, remove $VENV/slepc-failed"; }
)

# Debian's NumPy and PETSc use whichever LAPACK is installed, and dense eigenvalues take many
# times longer with the reference one. Installing OpenBLAS makes it the choice.
prefer_openblas() {
    local lapack
    lapack=$(ls /etc/alternatives/liblapack.so.3-* 2>/dev/null | head -n 1) || return 0
    is_reference() { [[ $(readlink "$lapack") == */lapack/liblapack.so.3 ]]; }
    if is_reference; then apt_install libopenblas0-pthread || true; fi
    if is_reference; then
        say "LAPACK is the slow reference one. Install libopenblas0-pthread, and as root run:" \
            "update-alternatives --auto ${lapack##*/}"
    fi
}

link_mpiexec() {
    [ -e "$VENV/bin/mpiexec" ] && return
    local launcher
    launcher=$(command -v "$1" || command -v mpiexec) ||
        fail "no mpiexec on PATH. Load the MPI that PETSc was built with."
    if [ "$(id -u)" = 0 ]; then # in a container; Open MPI refuses root unless told
        printf '#!/bin/sh\nexport OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1\nexec "%s" "$@"\n' "$launcher"
    else
        printf '#!/bin/sh\nexec "%s" "$@"\n' "$launcher"
    fi >"$VENV/bin/mpiexec"
    chmod +x "$VENV/bin/mpiexec"
}

source_used=$(cat "$VENV/petsc-source" 2>/dev/null || true)
if [ -z "$source_used" ] || [[ $PETSC != auto && $PETSC != "$source_used" ]] ||
    ! has_petsc "$VENV/bin/python" ||
    { [ "$source_used" = existing ] && ! has_real_petsc "$VENV/bin/python"; }; then
    if [ "$PETSC" = auto ]; then
        if has_petsc "$PYTHON"; then PETSC=existing
        elif command -v apt-get >/dev/null; then PETSC=debian
        else fail "found no petsc4py. Load or install one (conda install -c conda-forge petsc4py mpi4py), or run: make install PETSC=pypi"
        fi
    fi
    case $PETSC in
        existing) # conda keeps its mpiexec beside its Python
            use_existing
            link_mpiexec "$("$PYTHON" -c 'import sys; print(sys.prefix)')/bin/mpiexec" ;;
        debian) use_debian; link_mpiexec mpiexec.openmpi ;;
        pypi) use_pypi ;;
        *) fail "PETSC=$PETSC is unknown. Use auto, existing, debian or pypi." ;;
    esac
    echo "$PETSC" >"$VENV/petsc-source"
fi
require_real_petsc "$VENV/bin/python" # a loaded module can hide the PETSc that was installed

source_used=$(cat "$VENV/petsc-source")
if [ "$source_used" = debian ]; then prefer_openblas; fi
if ! has_slepc "$VENV/bin/python"; then
    "slepc_from_$source_used"
    has_slepc "$VENV/bin/python" ||
        say "There is no slepc4py for this PETSc: all but stability works. See docs/install.md."
fi

if ! cmp -s pyproject.toml "$VENV/installed-pyproject.toml"; then
    say "Installing petscwave, what it still lacks from pyproject.toml, and pytest, ruff and mypy"
    # petsc4py is compiled against this NumPy, so pip must not replace it.
    "$VENV/bin/python" -c 'import numpy; print(f"numpy=={numpy.__version__}")' >"$VENV/constraints.txt"
    venv_pip --constraint "$VENV/constraints.txt" --editable '.[dev]'
    venv_pip --only-binary :all: --constraint "$VENV/constraints.txt" "ducc0>=0.35" ||
        say "ducc0 has no wheel for this machine; SciPy will do the transforms"
    cp pyproject.toml "$VENV/installed-pyproject.toml"
fi

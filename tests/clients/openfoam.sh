#!/usr/bin/env bash
# Install Debian's OpenFOAM unless interFoam is there already, and run the flumes.
set -euo pipefail

if ! command -v interFoam >/dev/null; then
    command -v apt-get >/dev/null || { echo "Put OpenFOAM's interFoam on the PATH." >&2; exit 1; }
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "==> Installing with apt-get: openfoam"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends openfoam >/dev/null
fi
exec python "$(dirname "$0")/openfoam.py"

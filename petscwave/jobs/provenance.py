"""What a stored result needs to be repeated."""

import json
import platform
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.version import VERSION
from ..engine import runtime


def provenance_of(keywords: Mapping[str, Any], options: Mapping[str, str]) -> dict[str, str]:
    return {
        "petscwave_version": VERSION,
        "petsc_version": runtime.version(),
        "numpy_version": np.__version__,
        "python_version": platform.python_version(),
        "petsc_options": json.dumps(options),
        "request": json.dumps(dict(keywords), default=str),
    }

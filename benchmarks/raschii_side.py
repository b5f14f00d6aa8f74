"""Raschii's half of periodic.py, run in an environment with NumPy 2: a question a line, in JSON."""

import json
import math
import sys
import time
import warnings

import numpy as np
import raschii

# Deeper than this kd the bed changes nothing at 1e-8, and Raschii's velocities would overflow.
DEEP = 12.0
# Its default of 500 only makes a failure slow.
MOST_ITERATIONS = 80


def answer(
    steepness: float, kd: float, order: int, relax: float, points: str | None = None
) -> dict:
    """With g = k = 1. `points` names a file of x, y and the exact u and v."""
    depth, started = min(kd, DEEP), time.process_time()
    try:
        wave = raschii.FentonWave(
            2 * math.pi * steepness, depth, 2 * math.pi, N=order, g=1, relax=relax,
            maxiter=MOST_ITERATIONS,
        )  # fmt: skip
    except (raschii.RaschiiError, ArithmeticError, np.linalg.LinAlgError):
        return {"speed": math.inf, "flow_error": math.inf}
    result = {"speed": float(wave.c), "seconds": time.process_time() - started}
    if points:
        x, y, *exact = np.load(points)
        height, started = y + depth, time.process_time()
        velocity = wave.velocity(x, height, all_points_wet=True)
        result["flow_seconds"] = time.process_time() - started
        result["flow_error"] = float(np.nan_to_num(abs(velocity.T - exact), nan=np.inf).max())
    return result


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(raschii.__version__), flush=True)
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)

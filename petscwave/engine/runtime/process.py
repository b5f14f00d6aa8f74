"""Settings of the whole process that a solve changes: BLAS threads and standard output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache
from typing import Any


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> AbstractContextManager:
    """Limit BLAS to one thread: more are slower on short vectors, and change the rounding."""
    if os.environ.get("OPENBLAS_NUM_THREADS") == os.environ.get("OMP_NUM_THREADS") == "1":
        return nullcontext()
    return _thread_pools().limit(limits=1, user_api="blas")


def flush_output() -> None:
    """Flush Python's standard output, and that of C, which PETSc uses."""
    with suppress(OSError, ValueError, AttributeError):  # the stream is full, closed or absent
        sys.stdout.flush()
    ctypes.CDLL(None).fflush(None)


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what PETSc prints."""
    flush_output()
    saved = os.dup(1)
    with open(os.devnull, "w") as sink:
        os.dup2(sink.fileno(), 1)
    try:
        yield
    finally:
        flush_output()
        os.dup2(saved, 1)
        os.close(saved)

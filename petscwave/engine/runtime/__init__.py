"""Starting PETSc and SLEPc, and the options under which every call into them runs.

Start with `options.py`. The rest of the package uses the names below, as in `runtime.start()`.
"""

from .options import (
    blaming_options,
    given_options,
    is_off,
    log_event,
    options_in_force,
    refusal,
    unused_options,
    unused_warning,
    version,
    warn_of_unused,
)
from .process import one_thread, silenced
from .startup import describe, first_cause, start, start_slepc

__all__ = [
    "blaming_options",
    "describe",
    "first_cause",
    "given_options",
    "is_off",
    "log_event",
    "one_thread",
    "options_in_force",
    "refusal",
    "silenced",
    "start",
    "start_slepc",
    "unused_options",
    "unused_warning",
    "version",
    "warn_of_unused",
]

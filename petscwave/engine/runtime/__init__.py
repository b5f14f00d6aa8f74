"""Starting PETSc and SLEPc, and the options under which every call into them runs.

Start with `options.py`. `startup.py` starts the libraries, and `database.py` says what is wrong
with an option. The rest of the package uses the names below, as in `runtime.start()`.
"""

from .database import (
    blaming_options,
    given_options,
    is_off,
    refusal,
    unused_options,
    unused_warning,
    warn_of_unused,
)
from .options import log_event, options_in_force
from .process import one_thread, silenced
from .startup import describe, first_cause, start, start_slepc, version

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

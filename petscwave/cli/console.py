"""Standard output and standard error."""

import json
import os
import sys
from typing import Any, TextIO


class Console:
    """Standard output. For JSON, whatever else is written there, by PETSc too, goes to stderr."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._stream: TextIO = sys.stdout
        if as_json:
            sys.stdout.flush()
            self._stream = os.fdopen(os.dup(1), "w")
            os.dup2(2, 1)  # for good: PETSc prints -log_view as the process ends

    def show(self, value: Any, text: str) -> None:
        print(json.dumps(value, allow_nan=False) if self.as_json else text, file=self._stream)
        self._stream.flush()


def complain(message: object) -> None:
    print(f"petscwave: {message}", file=sys.stderr, flush=True)

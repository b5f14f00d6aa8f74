import gc
import io
import sys

import numpy as np
import pytest

from petscwave.io.files import write_npz


class Interrupting:
    def __array__(self, *arguments, **options):
        raise KeyboardInterrupt


def test_an_interrupted_archive_leaves_no_error_for_the_garbage_collector(monkeypatch):
    complaints = []
    gc.collect()
    monkeypatch.setattr(sys, "unraisablehook", lambda seen: complaints.append(str(seen.exc_value)))
    with pytest.raises(KeyboardInterrupt) as caught:
        write_npz(io.BytesIO(), {"first": np.arange(3), "second": Interrupting()})
    # A notebook keeps the traceback in a cycle, so the archive and its memory go at the same time.
    cycle = [caught.value]
    cycle.append(cycle)
    del caught, cycle
    gc.collect()
    assert complaints == []

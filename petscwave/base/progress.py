"""Long work says where it is. Nothing is shown unless a listener, such as a terminal, is set."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str], None]
_listeners: list[Listener] = []


def report(text: str) -> None:
    """One short line on what is being done now; it replaces the last."""
    if _listeners:
        _listeners[-1](text)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.pop()

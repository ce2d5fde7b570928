"""Keeps a forked process from inheriting locks and work that other threads had under way.

Only the thread that forks lives on in the child, so nobody there would release their locks.
"""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator

# Held by work that changes the state of the whole process: a fit, which limits the threads of BLAS,
# and Numba's loading and compiling. A fork waits for it, so no child starts with that half done.
# There is one lock for both since a fit may compile, and two could be taken in opposite orders.
PROCESS_LOCK = threading.RLock()
_PENDING: list[Callable[[], None]] = []


@contextlib.contextmanager
def undone_by(undo: Callable[[], None]) -> Iterator[None]:
    """Calls `undo` at the end, and also in any child that is forked meanwhile."""
    _PENDING.append(undo)
    try:
        yield
    finally:
        undo()
        _PENDING.remove(undo)


def _start_child() -> None:
    PROCESS_LOCK.release()
    for undo in _PENDING:
        undo()
    if sys.version_info < (3, 12):
        _unlock_cached_properties()


def _unlock_cached_properties() -> None:
    """Before Python 3.12, a cached property holds a lock of its class while it is computed."""
    modules = [module for name, module in [*sys.modules.items()] if name.startswith("cirq_zxz.")]
    classes = {value for m in modules for value in vars(m).values() if isinstance(value, type)}
    for member in (member for kind in classes for member in vars(kind).values()):
        if isinstance(member, functools.cached_property):
            vars(member)["lock"] = threading.RLock()


if hasattr(os, "register_at_fork"):  # Windows does not fork.
    os.register_at_fork(
        before=PROCESS_LOCK.acquire,
        after_in_parent=PROCESS_LOCK.release,
        after_in_child=_start_child,
    )

"""Hot loops, which Numba compiles when they are first called.

A kernel is plain loops over arrays that its caller allocates. That keeps it quick to compile, and
lets it run as it stands where Numba is not to be loaded.
"""

import contextlib
import contextvars
import functools
import logging
from collections.abc import Callable, Iterator
from typing import Any, Generic, ParamSpec, TypeVar, cast

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])
_IS_INTERPRETED = contextvars.ContextVar("is_interpreted", default=False)


@contextlib.contextmanager
def interpreted() -> Iterator[None]:
    """Kernels run as Python within it, with the same results."""
    token = _IS_INTERPRETED.set(True)
    try:
        yield
    finally:
        _IS_INTERPRETED.reset(token)


class kernel(Generic[_Arguments, _Result]):
    """Marks a function that Python calls, and that runs compiled."""

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        self._function, self._is_loaded = function, False

    def __call__(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if _IS_INTERPRETED.get():
            return self._function(*arguments, **keywords)
        if self._is_loaded:
            return self._compiled(*arguments, **keywords)
        from numba.core import event

        with event.install_listener("numba:compile", _notice()):
            result: _Result = self._compiled(*arguments, **keywords)
        self._is_loaded = True
        return result

    @functools.cached_property
    def _compiled(self) -> Callable[..., _Result]:
        try:
            return _jit(self._function, cache=True)
        except RuntimeError:  # No folder for the cache can be written.
            return _jit(self._function)


def helper(function: _Function) -> _Function:
    """Marks a function that only kernels call.

    Keep it in their file, since Numba's cache does not notice edits to other files.
    """
    return cast(_Function, _Helper(function))


class _Helper:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._function(*arguments, **keywords)

    @functools.cached_property
    def _compiled(self) -> Any:
        return _jit(self._function, no_cpython_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes it for when a kernel calls it."""
        return self._compiled._numba_type_


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    import numba

    # Without Numba's memory manager, no array's references are counted inside a loop.
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(function, **options)


@functools.cache
def _notice() -> Any:
    """A listener that tells the user, once, why there is a wait."""
    from numba.core import event

    class Notice(event.Listener):
        is_given = False

        def on_start(self, event: Any) -> None:
            if not self.is_given:
                self.is_given = True
                logging.getLogger("cirq_zxz").warning(
                    "cirq_zxz is compiling its inner loops for this machine. That takes some "
                    "seconds, and the result is kept for later runs."
                )

        def on_end(self, event: Any) -> None:
            pass

    return Notice()

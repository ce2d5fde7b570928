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

from cirq_zxz._core.forking import PROCESS_LOCK

Arrays = tuple[Any, ...]  # Arrays that a kernel takes as one argument.

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])
_IS_INTERPRETED = contextvars.ContextVar("is_interpreted", default=False)
# Without Numba's memory manager, no array's references are counted inside a loop.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_NO_CACHE = "cirq_zxz cannot keep its compiled loops with this Numba, so each run compiles them."


@contextlib.contextmanager
def interpreted() -> Iterator[None]:
    """Within this context, kernels run as plain Python, with the same results."""
    token = _IS_INTERPRETED.set(True)
    try:
        yield
    finally:
        _IS_INTERPRETED.reset(token)


class kernel(Generic[_Arguments, _Result]):
    """Marks a function that Python calls, and that runs compiled."""

    def __init__(self, function: Callable[_Arguments, _Result]) -> None:
        self._function = function
        self._compiled: Callable[..., _Result] | None = None

    def __call__(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if _IS_INTERPRETED.get():
            return self._function(*arguments, **keywords)
        if self._compiled is None:
            with PROCESS_LOCK:
                self._compiled = self._compiled or _cached_jit(self._function)
        return self._compiled(*arguments, **keywords)


def helper(function: _Function) -> _Function:
    """Marks a function that only kernels call."""
    return cast(_Function, _Helper(function))


def vectorized(function: _Function) -> _Function:
    """Marks a helper whose sums may be reordered for vector units, which changes their rounding."""
    return cast(_Function, _Helper(function, fastmath={"reassoc", "contract", "nsz", "nnan"}))


class _Helper:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._options = _OPTIONS | options
        self.py_func = function  # Numba's name for it, by which a fingerprint knows a helper.

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)

    @functools.cached_property
    def compiled(self) -> Any:
        return _jit(self.py_func, self._options | {"no_cpython_wrapper": True})


@functools.cache
def tell_once(message: str) -> None:
    logging.getLogger("cirq_zxz").warning(message)


def _jit(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba's dispatcher for the function, without any private option that this Numba lacks."""
    import numba.extending

    numba.extending.typeof_impl.register(_Helper, lambda own, _: numba.typeof(own.compiled))
    known = ["error_model", "fastmath"]
    with contextlib.suppress(AttributeError):
        known += dir(numba.core.cpu.CPUTargetOptions)
    return numba.njit(function, **{name: options[name] for name in options if name in known})


def _cached_jit(function: Callable[..., Any]) -> Any:
    """Numba's dispatcher with our disk cache, or without if Numba's private parts fail it."""
    dispatcher = _jit(function, _OPTIONS)
    compile_for, no_cache = (getattr(dispatcher, name, None) for name in ("compile", "_cache"))

    def compile_before_any_fork(signature: Any) -> Any:
        assert compile_for
        with PROCESS_LOCK:
            with contextlib.suppress(Exception):  # A fault of the kernel itself comes again below.
                from cirq_zxz._core.kernel_cache import KernelCache

                dispatcher._cache = KernelCache(function, _OPTIONS)
                return compile_for(signature)
            dispatcher._cache = no_cache
            compiled = compile_for(signature)
            tell_once(_NO_CACHE)
            return compiled

    if compile_for:  # Under NUMBA_DISABLE_JIT, the dispatcher is the function itself.
        dispatcher.compile = compile_before_any_fork
    return dispatcher

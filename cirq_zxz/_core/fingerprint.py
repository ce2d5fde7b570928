"""A hash of all that Numba builds into a kernel: its code, its helpers and the constants they read.

File names, line numbers and comments are no part of it, so most edits leave it as it is.
"""

import dis
import hashlib
import inspect
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np


def fingerprint(function: Callable[..., Any]) -> str:
    return hashlib.sha256("\n".join(_function_parts(function, set())).encode()).hexdigest()


def _function_parts(function: Any, seen: set[object]) -> Iterator[str]:
    yield function.__qualname__
    if function in seen:
        return
    seen.add(function)
    codes = [*_with_inner_codes(function.__code__)]
    names = sorted({name for code in codes for name in code.co_names})
    steps = (step for code in codes for step in dis.get_instructions(code))
    read = sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"})
    values = (
        tuple((c.co_code, c.co_consts, c.co_names, c.co_varnames, c.co_argcount) for c in codes),
        tuple((name, function.__globals__.get(name)) for name in read),
        tuple(cell.cell_contents for cell in function.__closure__ or ()),
        function.__defaults__,
    )
    yield from _value_parts(values, names, seen)


def _with_inner_codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in filter(inspect.iscode, code.co_consts):
        yield from _with_inner_codes(constant)


def _value_parts(value: Any, names: list[str], seen: set[object]) -> Iterator[str]:
    """Strings that identify a value. Of a module or class, only the attributes `names` count."""
    if isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _value_parts(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, ModuleType | type):
        yield f"{value.__name__} {vars(value).get('_fields')}"
        for name in filter(vars(value).__contains__, names):
            # Leaving the name out ends the walk where modules refer to each other.
            others = [other for other in names if other != name]
            yield from _value_parts((name, vars(value)[name]), others, seen)
    elif hasattr(value, "py_func"):  # A helper.
        yield from _function_parts(value.py_func, seen)
    else:
        # Numba has its own versions of library functions, and their reprs hold addresses.
        is_named = inspect.iscode(value) or callable(value)
        yield getattr(value, "__name__", type(value).__name__) if is_named else repr(value)

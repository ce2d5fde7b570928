"""Keeps compiled kernels on disk. Whatever goes wrong with it costs time, and never a result.

Numba's own cache runs whatever its files hold, notices edits only to the kernel's own file, and
reads only from a folder that it can write. Here a file is a checksum and then the machine code. The
checksum also covers all that the code was made from, so a stale file fails like a damaged one.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.misc.appdirs import AppDirs

from cirq_zxz._core.fingerprint import fingerprint
from cirq_zxz._core.kernel import tell_once

_CHECKSUM_BYTES = hashlib.sha256().digest_size
COMPILING = (
    "cirq_zxz is compiling its inner loops for this machine. That takes some seconds, and it will "
    "try to keep the result for later runs. `cirq-zxz --warm-up` compiles them all in advance."
)
_NOT_KEPT = (
    "cirq_zxz could not keep its compiled loops, so the next run will compile them again. Set "
    "NUMBA_CACHE_DIR to a folder that can be written and has room."
)


class KernelCache(caching.NullCache):
    """Numba asks it before compiling a kernel for some argument types, and tells it afterwards."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._name, self._source = function.__name__, Path(function.__globals__["__file__"])
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        self._origin = repr((fingerprint(function), options, versions))

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in self._folders():
            with contextlib.suppress(Exception):
                content = (folder / name).read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == self._checksum(name, code):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        tell_once(COMPILING)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        name = self._file_name(signature, result.codegen)
        # Code with "dynamic globals" holds addresses that are valid only in this process.
        for folder in [] if result.library.has_dynamic_globals else self._folders():
            with contextlib.suppress(Exception):
                code = serialize.dumps(result._reduce())
                _write_whole(folder / name, self._checksum(name, code) + code)
                return
        tell_once(_NOT_KEPT)

    def _checksum(self, name: str, code: bytes) -> bytes:
        return hashlib.sha256(f"{self._origin} {name}".encode() + code).digest()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        """A name for each processor, Python and signature. A new version replaces the old file."""
        variant = _short_hash((signature, codegen.magic_tuple(), sys.implementation.cache_tag))
        return f"{self._source.stem}.{self._name}.{variant}.kernel"

    def _folders(self) -> list[Path]:
        """The folders that Numba would use. If the user names one, no other is touched."""
        own = f"cirq_zxz_{_short_hash(str(self._source.parent))}"
        if numba.config.CACHE_DIR:
            return [Path(numba.config.CACHE_DIR, own)]
        shared = AppDirs(appname="numba", appauthor=False).user_cache_dir
        return [self._source.parent / "__pycache__", Path(shared, own)]


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _write_whole(path: Path, content: bytes) -> None:
    """Writes a file so that another process sees the old or the new one, and never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)

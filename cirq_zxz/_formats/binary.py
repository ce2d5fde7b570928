"""NumPy's and MATLAB's own files. Shapes are checked before loading, and no pickle is opened."""

import contextlib
import math
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np
import scipy.io
import scipy.sparse

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._formats.expectation import Expected, picked
from cirq_zxz._formats.wide_states import WideForm, are_bit_strings, tensor_names
from cirq_zxz._input.quoting import shortened
from cirq_zxz._input.wide_states import check_tensor_shape

_NO_NUMBERS = "cell", "char", "function", "object", "opaque", "struct"


def read_npy(file: IO[bytes], check: Callable[[tuple[int, ...]], object]) -> Array:
    shape, is_by_column, dtype = _npy_header(file)
    if dtype.kind not in "biufc":
        pickles = "pickled objects, which are never loaded"
        holds = pickles if dtype.hasobject else f"{shortened(dtype)} values"
        raise ValueError(f"It holds {holds}. Save numbers: np.save(path, np.array(U, complex)).")
    check(shape)
    if len(data := file.read(size := math.prod(shape) * dtype.itemsize)) < size:
        raise ValueError("It is cut short. Save it again with np.save.")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if is_by_column else "C")


def read_npz(file: IO[bytes], expected: Expected, name: str | None) -> Array | WideForm:
    try:
        archive = zipfile.ZipFile(file)
        members = {m.removesuffix(".npy"): m for m in archive.namelist() if m.endswith(".npy")}
        if not members:
            raise ValueError("It is an archive or a workbook. Save it with np.savez or as a table.")
        if {"format", "shape", "data"} <= members.keys():
            raise ValueError(
                "It is SciPy's file of a sparse matrix. Save U.toarray() with np.save."
            )
        headers = {key: _npy_header(archive.open(member)) for key, member in members.items()}
        shapes = {k: shape for k, (shape, _, dtype) in headers.items() if dtype.kind in "biufcO"}
        if name is None and expected is Expected.UNITARY_OR_STATE:
            if are_bit_strings(shapes) and not any(shapes.values()):
                return {key: read_npy(archive.open(members[key]), len)[()] for key in shapes}
            if names := tensor_names(shapes):
                return [read_npy(archive.open(members[key]), check_tensor_shape) for key in names]
        return read_npy(archive.open(members[_picked_array(shapes, name)]), expected.check)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(
            "The archive is damaged or locked. Save it again with np.savez."
        ) from error


def is_mat(head: bytes) -> bool:
    """Whether it is a MAT-file. Version 4 has no signature, so its five integers are tested."""
    for order in "<>" if len(head) >= 20 else "":
        kind, rows, columns, is_complex, name_length = struct.unpack(f"{order}5i", head[:20])
        has_sizes = min(rows, columns) >= 0 and name_length > 0
        if has_sizes and 0 <= kind < 2000 and is_complex in (0, 1):
            return True
    return head.startswith(b"MATLAB 5.0 MAT")


def read_mat(file: IO[bytes], expected: Expected, name: str | None) -> Array:
    with _undamaged():
        listed = scipy.io.whosmat(file)
    shapes = {key: shape for key, shape, kind in listed if kind not in _NO_NUMBERS}
    expected.check(shapes[name := _picked_array(shapes, name)])
    with _undamaged():
        array = scipy.io.loadmat(file, variable_names=[name])[name]
    return np.asarray(array.toarray() if scipy.sparse.issparse(array) else array)


def _picked_array(shapes: dict[str, tuple[int, ...]], name: str | None) -> str:
    return picked([key for key, shape in shapes.items() if math.prod(shape) > 1], name)


@contextlib.contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file.
        raise ValueError("The MAT-file is damaged. Save it again with save -v7.") from error


def _npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    try:
        version = 1 if np.lib.format.read_magic(file) == (1, 0) else 2
        return getattr(np.lib.format, f"read_array_header_{version}_0")(file)
    except Exception as error:  # NumPy lets the errors of Python's own parser through.
        raise ValueError("Its .npy header is damaged. Save it again with np.save.") from error

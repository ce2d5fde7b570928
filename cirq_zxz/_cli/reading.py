"""Matrix files. Their size is checked before they are loaded, and no pickle is ever opened."""

import io
import math
import os
import sys
from typing import BinaryIO

import numpy as np

from cirq_zxz._cli.table import check_width, parse_table
from cirq_zxz._input.matrix import MAX_QUBITS, check_shape
from cirq_zxz._input.text import decoded

_HEAD_BYTES = 2**20
# np.savetxt spends 55 bytes on a complex entry.
_MAX_TEXT_BYTES = 64 * 4**MAX_QUBITS
_OTHER_FORMATS = {
    b"PK\x03\x04": "an archive or a workbook (.npz, .xlsx)",
    b"\x1f\x8b": "compressed",
    b"\x80": "a pickle, and pickles are never loaded",
    b"MATLAB 5.0 MAT": "a MAT-file",
    b"MATLAB 7.3 MAT": "a MAT-file",
}


def read_matrix(name: str) -> np.ndarray:
    """From a .npy file or a text table, whatever its name; "-" is standard input."""
    try:
        if name == "-":
            return _read(sys.stdin.buffer, 0)
        with open(name, "rb") as file:
            return _read(file, os.fstat(file.fileno()).st_size)
    except ValueError as error:
        raise ValueError(f"{'standard input' if name == '-' else name}: {error}") from error


def _read(file: BinaryIO, size: int) -> np.ndarray:
    head = file.read(_HEAD_BYTES)
    if head.startswith(np.lib.format.MAGIC_PREFIX):
        return _read_npy(head, file)
    for start, kind in _OTHER_FORMATS.items():
        if head.startswith(start):
            raise ValueError(f"It is {kind}. Save the matrix with np.save or as a text table.")
    if size <= _MAX_TEXT_BYTES:
        if len(head) == _HEAD_BYTES:
            check_width(decoded(head))
        head += file.read(_MAX_TEXT_BYTES + 1 - len(head))
    if max(size, len(head)) > _MAX_TEXT_BYTES:
        raise ValueError(
            f"It is larger than {_MAX_TEXT_BYTES >> 30} GiB, too large for a table on up to "
            f"{MAX_QUBITS} qubits. Split the operation into smaller unitaries."
        )
    return parse_table(decoded(head))


def _read_npy(head: bytes, file: BinaryIO) -> np.ndarray:
    stream = io.BytesIO(head)
    try:
        is_first_version = np.lib.format.read_magic(stream) == (1, 0)
        read_header = getattr(np.lib.format, f"read_array_header_{1 if is_first_version else 2}_0")
        shape, is_by_column, dtype = read_header(stream)
    except Exception as error:  # NumPy lets the errors of Python's own parser through.
        raise ValueError("Its .npy header is damaged. Save it again with np.save.") from error
    if dtype.kind not in "biufc":
        holds = "pickled objects, which are never loaded" if dtype.hasobject else f"{dtype} values"
        raise ValueError(f"It holds {holds}. Save numbers: np.save(path, np.array(U, complex)).")
    check_shape(shape)
    size = math.prod(shape) * dtype.itemsize
    data = stream.read(size)
    data += file.read(size - len(data))
    if len(data) < size:
        raise ValueError("It is cut short. Save it again with np.save.")
    return np.frombuffer(data, dtype).reshape(shape, order="F" if is_by_column else "C")

"""Tells a file's format from its content, and refuses what is too large before it is loaded."""

import io
import math
import os
import re
import sys
from typing import IO

import numpy as np

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.wide_state import MAX_STATE_QUBITS
from cirq_zxz._formats.binary import is_mat, read_mat, read_npy, read_npz
from cirq_zxz._formats.circuit_file import CircuitFile
from cirq_zxz._formats.expectation import Expected
from cirq_zxz._formats.json_input import parse_json
from cirq_zxz._formats.qasm_reader.reader import is_qasm, read_qasm
from cirq_zxz._formats.table import most_lines, parse_table
from cirq_zxz._formats.wide_states import WideForm
from cirq_zxz._input.size import MAX_QUBITS
from cirq_zxz._input.text import decoded

Source = Array | WideForm | CircuitFile
_CHUNK_BYTES = 2**20
# np.savetxt spends 55 bytes on a complex entry.
_MAX_BYTES = 64 * 4**MAX_QUBITS
_AROUND_JSON = re.compile(r"^ *(```|//|#).*", re.MULTILINE)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed",
    b"\x80": "a pickle, and pickles are never loaded",
    b"MATLAB 7.3 MAT": "a MAT-file of version 7.3",
    b"\x89HDF": "an HDF5 file",
    b"Octave-1-": "in Octave's binary format",
}


def read_input(path: str, expected: Expected, name: str | None) -> Source:
    """An array, a wide state or a program. "-" is standard input. `name` picks one matrix."""
    try:
        if path == "-":
            return _read(sys.stdin.buffer, 0, expected, name)
        with open(path, "rb") as file:
            return _read(file, os.fstat(file.fileno()).st_size, expected, name)
    except ValueError as error:
        raise ValueError(f"{'standard input' if path == '-' else path}: {error}") from error


def _read(file: IO[bytes], size: int, expected: Expected, name: str | None) -> Source:
    head = file.read(_CHUNK_BYTES)
    for start, kind in _OTHER_FORMATS.items():
        if head.startswith(start):
            raise ValueError(
                f"It is {kind}. Save the matrix with np.save, with save -v7 or as a table."
            )
    if head.startswith(np.lib.format.MAGIC_PREFIX):
        return read_npy(_rewound(head, file, size), expected.check)
    if head.startswith(b"PK\x03\x04"):
        return read_npz(_rewound(head, file, size), expected, name)
    if is_mat(head):
        return read_mat(_rewound(head, file, size), expected, name)
    _check_bytes(size)
    start_text = decoded(head) if len(head) == _CHUNK_BYTES else ""
    is_long_table = start_text and not is_qasm(start_text) and not _is_nested_json(start_text)
    most, width = most_lines(start_text) if is_long_table else (math.inf, 0)
    text = decoded(_whole(head, file, most, width))
    if is_qasm(text):
        return read_qasm(text)
    bare = _AROUND_JSON.sub("", text).strip()
    value = parse_json(bare, expected) if bare.startswith(("[", "{")) else None
    return parse_table(text, expected, name) if value is None else value


def _is_nested_json(start: str) -> bool:
    """Whether the text has objects, pairs or indents, so that its lines are no rows."""
    return bool(re.match(r'\s*[\[\s]*\{\s*"|\s*\[\s*\[\s*\[|\s*\[\n', start))


def _rewound(head: bytes, file: IO[bytes], size: int) -> IO[bytes]:
    if size and file.seekable():
        file.seek(0)
        return file
    return io.BytesIO(_whole(head, file, math.inf, 0))


def _whole(head: bytes, file: IO[bytes], most_lines: float, width: int) -> bytes:
    chunks, lines = [head], 0
    while chunks[-1]:
        _check_bytes((len(chunks) - 1) * _CHUNK_BYTES)
        if (lines := lines + max(chunks[-1].count(b"\n"), chunks[-1].count(b"\r"))) > most_lines:
            raise ValueError(
                f"It has over {int(most_lines):,} lines of {width} columns, more rows than any "
                f"valid input: a matrix has at most {2**MAX_QUBITS:,}, and a state, in one "
                f"column, {2**MAX_STATE_QUBITS:,}. Check that it is the right file."
            )
        chunks.append(file.read(_CHUNK_BYTES))
    return b"".join(chunks)


def _check_bytes(size: int) -> None:
    if size > _MAX_BYTES:
        raise ValueError(
            f"It is larger than {_MAX_BYTES >> 30} GiB, too large for a table on up to "
            f"{MAX_QUBITS} qubits. Split the operation into smaller unitaries."
        )

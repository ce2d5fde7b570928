"""Circuit files, written whole or not at all."""

import os
import shutil
import sys
from pathlib import Path

import cirq

from cirq_zxz._files.circuit_file import CircuitFile
from cirq_zxz._files.formats import FORMATS
from cirq_zxz._files.qasm.writer import qasm_text
from cirq_zxz._input.quoting import shortened


def output_format(path: Path | None, chosen: str | None) -> str:
    """The format to write. A path that cannot be written fails here, before the long work."""
    if path is None:
        return chosen or "text"
    if path.is_dir() or not path.resolve().parent.is_dir():
        raise ValueError(f"Cannot write {path}. Name a file in a folder that exists.")
    by_suffix = [name for name, suffix in FORMATS.items() if suffix == path.suffix.lower()]
    if not chosen and not by_suffix:
        raise ValueError(
            f"Cannot tell the format of {path}. End it in {', '.join(FORMATS.values())}, or pass "
            "--format."
        )
    return chosen or by_suffix[0]


def write(program: CircuitFile, entangler: str, form: str, path: Path | None) -> None:
    if form == "json":
        text = _json_text(program.circuit)
    elif form == "qasm":
        text = qasm_text(program, entangler)
    else:
        text = program.circuit.to_text_diagram(qubit_order=program.qubits)
    data = (text.rstrip("\n") + "\n").encode()
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    elif path.exists() and not path.is_file():
        path.write_bytes(data)  # A pipe or a device, which must not be replaced.
    else:
        _replace(path.resolve(), data)


def _json_text(circuit: cirq.AbstractCircuit) -> str:
    try:
        return cirq.to_json(circuit)
    except TypeError as error:
        raise ValueError(
            f"Cirq's JSON cannot hold the circuit ({shortened(error)}). Replace functions of "
            "parameters, such as sin(t), by parameters of their own."
        ) from error


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".cirq-zxz-{os.getpid()}.tmp")
    try:
        draft.write_bytes(data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)

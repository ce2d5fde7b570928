"""Circuit files, written whole or not at all."""

import contextlib
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import cirq
import sympy

from cirq_zxz._formats.circuit_file import CircuitFile
from cirq_zxz._formats.formats import FORMATS
from cirq_zxz._formats.qasm_writer.writer import qasm_text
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


def write(program: CircuitFile, form: str, path: Path | None) -> None:
    if form == "json":
        text = _json_text(program.circuit)
    elif form == "qasm":
        text = qasm_text(program)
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


def formula_beyond_json(circuit: cirq.AbstractCircuit) -> sympy.Basic | None:
    """A part of an angle that Cirq's JSON cannot hold. It has only sums, products and powers."""
    found: list[sympy.Basic] = []

    class Finder(cirq.protocols.json_serialization.CirqEncoder):
        def default(self, o: Any) -> Any:
            if isinstance(o, sympy.Function):
                found.append(o)
                return None
            return super().default(o)

    if cirq.is_parameterized(circuit):
        with contextlib.suppress(TypeError, ValueError):
            cirq.to_json(circuit, indent=None, cls=Finder)
    return found[0] if found else None


def _json_text(circuit: cirq.AbstractCircuit) -> str:
    try:
        return cirq.to_json(circuit)
    except TypeError as error:
        if (formula := formula_beyond_json(circuit)) is None:
            raise ValueError(
                f"Cirq's JSON cannot hold the circuit ({shortened(error)}). Choose another format."
            ) from error
        raise ValueError(
            f"Cirq's JSON cannot hold {shortened(formula)} in an angle. Write OpenQASM instead, or "
            "replace that function by a parameter of its own."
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

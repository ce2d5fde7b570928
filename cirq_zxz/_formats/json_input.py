"""JSON: arrays of numbers or of [re, im] pairs, wide states, and Cirq's own values."""

import contextlib
import importlib
import json
import re
from typing import Any

import cirq
import numpy as np

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._formats.circuit_file import CircuitFile
from cirq_zxz._formats.expectation import Expected
from cirq_zxz._formats.wide_states import WideForm, from_json
from cirq_zxz._gates.json_resolver import json_resolver
from cirq_zxz._input.circuits import check_circuit, check_length
from cirq_zxz._input.matrix import checked_array
from cirq_zxz._input.quoting import shortened
from cirq_zxz._input.size import MAX_QUBITS


def parse_json(text: str, expected: Expected) -> Array | WideForm | CircuitFile | None:
    """The array or program in the text, or None if it is no such JSON and may be a table."""
    try:
        value = json.loads(text, object_hook=_complex_or_object)
    except (ValueError, RecursionError):
        if '"cirq_type"' in text:
            raise ValueError(
                "Its JSON is cut short or damaged. Save it again with cirq.to_json."
            ) from None
        return None
    if isinstance(value, dict) and "cirq_type" in value:
        return _cirq_value(text, expected)
    if state := from_json(value):
        return state
    try:
        array = np.array(value)
    except ValueError:
        return None
    if array.dtype.kind not in "iufc":
        return None
    readings = [array.astype(complex)] * (array.ndim != 3)
    if array.ndim > 1 and array.shape[-1] == 2 and array.dtype.kind != "c":
        readings.append(array[..., 0] + 1j * array[..., 1])
    return expected.chosen(readings or [array])


def _complex_or_object(fields: dict[str, Any]) -> Any:
    for names in (("real", "imag"), ("re", "im")):
        if fields.keys() - {"cirq_type"} == set(names):
            with contextlib.suppress(TypeError, ValueError):
                return np.add(fields[names[0]], np.multiply(1j, fields[names[1]]))
    return fields


def _cirq_value(text: str, expected: Expected) -> Array | CircuitFile:
    # Cirq may make a name for each repetition of a subcircuit while it reads.
    for repetitions in re.findall(r'"repetitions":\s*-?(\d{1,99})', text):
        check_length(int(repetitions))
    for vendor in ("cirq_google", "cirq_ionq"):
        with contextlib.suppress(ImportError):
            importlib.import_module(vendor)  # Each adds the resolver of its gates.
    try:
        value = cirq.read_json(json_text=text, resolvers=[json_resolver, *cirq.DEFAULT_RESOLVERS])
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"Cirq cannot read it ({shortened(error)}). Save it again with cirq.to_json."
        ) from error
    if isinstance(value, cirq.AbstractCircuit):
        check_circuit(value, "cirq-zxz")
        return CircuitFile(value, tuple(sorted(value.all_qubits())))
    return checked_array(value, expected.check, 2**MAX_QUBITS)

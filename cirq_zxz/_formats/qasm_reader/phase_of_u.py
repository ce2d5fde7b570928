"""Which phase of `U` a file means. Tools disagree on it, and it shows under a control.

A file shows it by the gates that it defines. `gate x a { U(π, 0, π) a; }` is X with Qiskit's U, and
with `gphase(-π/2)` added it is X with the specification's.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._formats.qasm_reader import syntax
from cirq_zxz._formats.qasm_reader.errors import mistake
from cirq_zxz._formats.qasm_reader.gates import Gate, defined
from cirq_zxz._formats.qasm_reader.interpreter import Interpreter
from cirq_zxz._formats.qasm_reader.library import DISPUTED_U, QISKIT_U, SPECIFIED_U, Primitive
from cirq_zxz._formats.qasm_reader.parts import matrix_of
from cirq_zxz._formats.qasm_reader.scope import Scope
from cirq_zxz._input.circuits import Refusal

# Version 2, the names that Qiskit gives a gate's qubits, and Braket's pragmas.
_SIGNS_OF_QISKIT_U = re.compile(r"OPENQASM\s+2|_gate_q_0|pragma[ \t]+braket")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
# A longer definition is no standard gate's.
_MAX_CALLS = 4
_MAX_QUBITS = 2


class Readings(NamedTuple):
    usual: Primitive
    # By the id of a definition. The specification's own stdgates.inc has a CX that needs one.
    exceptions: dict[int, Primitive]


def readings_of(
    text: str, statements: list[syntax.Statement], standard: Mapping[str, Gate]
) -> Readings:
    """The U that most definitions show, and the definitions that show the other one."""
    definitions = (one for one in statements if isinstance(one, syntax.Definition))
    shown = {id(one): u for one in definitions if (u := _shown(one, standard))}
    usual = QISKIT_U if _SIGNS_OF_QISKIT_U.search(_COMMENT.sub("", text)) else DISPUTED_U
    if lead := sum(1 if u is SPECIFIED_U else -1 for u in shown.values()):
        usual = SPECIFIED_U if lead > 0 else QISKIT_U
    return Readings(usual, {key: u for key, u in shown.items() if u is not usual})


def _shown(definition: syntax.Definition, standard: Mapping[str, Gate]) -> Primitive | None:
    """The one U, if there is one, with which the gate is what it is meant to be.

    That is the standard gate of its name. Under another name, a gphase is meant to undo U's phase.
    """
    body = definition.body or []
    calls = [call for call in body if isinstance(call, syntax.Call) and not _has_power(call)]
    is_small = len(calls) == len(body) <= _MAX_CALLS and len(definition.qubits) <= _MAX_QUBITS
    if not is_small or all(call.name != "U" for call in calls):
        return None
    meant = standard.get(definition.name) or standard.get(definition.name.lower())
    bare: list[syntax.Statement] = [call for call in calls if call.name != "gphase"]
    try:
        if meant is None and len(bare) < len(calls):
            meant = defined(definition._replace(body=bare), standard)
        shape = len(definition.parameters), len(definition.qubits)
        if meant is None or (meant.num_parameters, meant.num_qubits) != shape:
            return None
        wanted = _matrix(meant)
        trials = {u: defined(definition, {**standard, "U": u}) for u in (QISKIT_U, SPECIFIED_U)}
        gaps = {u: np.abs(_matrix(gate) - wanted).max() for u, gate in trials.items()}
    except (Refusal, RecursionError):
        return None  # It needs more of the file, or has a mistake that reading will report.
    fitting = [u for u, gap in gaps.items() if gap < tolerances.DEFAULT_ATOL]
    return fitting[0] if len(fitting) == 1 else None


def _has_power(call: syntax.Call) -> bool:
    return any(modifier.operator == "pow" for modifier in call.modifiers)


def _matrix(gate: Gate) -> Array:
    """The gate's matrix at angles that have nothing special about them."""

    def unknown(*_: object) -> int:
        raise mistake("a gate depends on the rest of the file")

    angles = tuple(0.7 + 0.4 * i for i in range(gate.num_parameters))
    return matrix_of(Interpreter(Scope(unknown, unknown)).expansion(gate, angles), gate.num_qubits)

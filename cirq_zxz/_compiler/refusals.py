"""The errors for operations that cannot be compiled. Each names the operation and a remedy."""

import cirq

from cirq_zxz._compiler.allocation import Allocator, ancillas_needed
from cirq_zxz._devices.target import Target
from cirq_zxz._input.cirq_values import KRAUS_ADVICE
from cirq_zxz._input.decomposition import has_unitary
from cirq_zxz._input.quoting import described
from cirq_zxz._input.size import MAX_QUBITS


class UnsupportedOperationError(ValueError):
    """An operation that the target cannot take."""


def unsupported(op: cirq.Operation, target: Target, remedy: str) -> UnsupportedOperationError:
    return UnsupportedOperationError(
        f"{target.name} cannot take the operation {name_of(op)}. {remedy}, or choose "
        "another target."
    )


def undecomposable(op: cirq.Operation, target: Target) -> UnsupportedOperationError:
    """The error for an operation that has no decomposition into what the target takes."""
    parts = Allocator(target.takes).expanded(op)
    if needed := ancillas_needed(parts, op.qubits):
        remedy = (
            f"It needs {needed} clean ancilla{'s' * (needed > 1)}: pass ancillas={needed} to "
            "compile_circuit, on a target with room for them"
        )
        if any(map(cirq.is_measurement, parts)):
            remedy += ". Under a control it also needs an inverse that does not measure"
        return unsupported(op, target, remedy)
    if cirq.is_parameterized(op):
        return unsupported(op, target, "Resolve its symbols first, with cirq.resolve_parameters")
    if has_unitary(op):
        return UnsupportedOperationError(
            f"Cannot compile {name_of(op)}: it has no decomposition, and is on {len(op.qubits)} "
            f"qubits, where the limit for a matrix is {MAX_QUBITS}. Split it into smaller gates."
        )
    error = unsupported(op, target, "Take it out of the program")
    # `cirq.has_kraus` would ask for the operators, which some gates answer with an error.
    is_channel = {"_kraus_", "_mixture_"} & {*dir(op.gate)} and not cirq.is_measurement(op)
    return UnsupportedOperationError(f"{error} {KRAUS_ADVICE}.") if is_channel else error


def name_of(op: cirq.Operation) -> str:
    return described(op, f"{type(op.gate or op).__name__} on {list(op.qubits)}")

"""The matrices of Cirq's gates, circuits and operators."""

import functools
from typing import Any

import cirq

from cirq_zxz._input.constants import with_constants_evaluated
from cirq_zxz._input.size import MAX_QUBITS, check_size

SYMBOLS = "The matrix has symbols. Give them values first, for example by cirq.resolve_parameters."
KRAUS_ADVICE = (
    "For a channel, stack its Kraus operators, with zero matrices up to a power of two, as in "
    "synthesize_isometry(np.vstack(cirq.kraus(channel))); the first qubits are then the environment"
)
# Cirq's gates for exp(-iπ·exponent·P/2), by the Pauli string P.
ROTATIONS = {
    paulis: functools.partial(getattr(cirq, f"{paulis}PowGate"), global_shift=-0.5)
    for paulis in ("X", "Y", "Z", "XX", "YY", "ZZ")
}
# These have a matrix whether or not it is unitary.
_OPERATORS = (
    cirq.PauliSum,
    cirq.PauliString,
    cirq.LinearCombinationOfGates,
    cirq.LinearCombinationOfOperations,
)
_PROTOCOLS = "_unitary_", "_apply_unitary_", "_decompose_", "_decompose_with_context_", "_kraus_"


def is_cirq_value(value: Any) -> bool:
    is_known = isinstance(value, (cirq.Gate, cirq.Operation, *_OPERATORS))
    return is_known or any(hasattr(value, protocol) for protocol in _PROTOCOLS)


def cirq_matrix(value: Any) -> Any:
    """The matrix of a Cirq value. A sum's qubits are sorted, and any other keeps its order."""
    if isinstance(value, type):
        raise ValueError(f"{value.__name__} is a class. Pass an instance of it.")
    value = with_constants_evaluated(value)
    is_sum = isinstance(value, cirq.PauliSum)
    if any(map(cirq.is_parameterized, value if is_sum else [value])):
        raise ValueError(SYMBOLS)
    if isinstance(value, cirq.PauliSumExponential):
        # Its own unitary is the tensor product of its terms, even where they share qubits.
        value = cirq.Circuit(
            term if term.qubits else cirq.global_phase_operation(1j ** (2 * term.exponent_pos))
            for term in value
        )
    if isinstance(value, cirq.BaseDensePauliString):
        qubits = cirq.LineQubit.range(len(value))
        check_size(2 ** len(qubits))
        return value.on(*qubits).matrix(qubits)
    shape = cirq.qid_shape(value, ()) or [q.dimension for q in getattr(value, "qubits", ())]
    if any(dimension != 2 for dimension in shape):
        raise ValueError(
            f"Qudits are not supported, and this value has dimensions {tuple(shape)}. Embed each "
            "qudit in qubits and pass that matrix."
        )
    if is_sum and len(shape) > MAX_QUBITS:
        raise ValueError(
            f"The PauliSum is on {len(shape)} qubits, and the limit for a matrix is {MAX_QUBITS}. "
            "For exp(-iHt), give evolution(H, t) in a circuit to compile_circuit."
        )
    check_size(2 ** len(shape))
    if isinstance(value, _OPERATORS):
        return value.matrix()
    if (matrix := cirq.unitary(value, None)) is None:
        is_channel = not isinstance(value, cirq.AbstractCircuit) and cirq.has_kraus(value)
        remedy = "Take out its measurements, resets and noise, or compile it with compile_circuit"
        raise ValueError(
            f"This {type(value).__name__} has no unitary. {KRAUS_ADVICE if is_channel else remedy}."
        )
    return matrix

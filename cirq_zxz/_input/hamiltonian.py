"""Hamiltonians, as Pauli sums or as matrices, and the times for which they act."""

import cmath
import math
import numbers
from collections.abc import Iterable
from typing import Any

import cirq
import numpy as np
import sympy
from scipy import sparse

from cirq_zxz._core.evolution.hamiltonian_forms import (
    Hamiltonian,
    MatrixHamiltonian,
    PauliHamiltonian,
)
from cirq_zxz._core.evolution.terms import String
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._input.cirq_values import is_cirq_value
from cirq_zxz._input.matrix import checked_array
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.quoting import quoted, shortened
from cirq_zxz._input.size import MAX_QUBITS

MAX_SPARSE_QUBITS = 24
PAULIS: dict[int, cirq.Pauli] = {X_AXIS: cirq.X, Y_AXIS: cirq.Y, Z_AXIS: cirq.Z}
_AXES = {str(pauli): axis for axis, pauli in PAULIS.items()}
# A part that is not Hermitian is taken for rounding up to this share of the largest number.
_ROUNDING = 1e-12


def checked_hamiltonian(value: Any, qubits: Iterable[cirq.Qid] | None = None) -> Hamiltonian:
    """A checked copy. A Pauli sum's wires are the `qubits`, by default its own, sorted."""
    if isinstance(value, cirq.PauliSum | cirq.PauliString):
        return _pauli_hamiltonian(value, qubits)
    if qubits is not None:
        raise ValueError("qubits= orders a cirq.PauliSum. For a matrix, use gate.on(*qubits).")
    return value if isinstance(value, Hamiltonian) else _matrix_hamiltonian(value)


def checked_time(time: Any) -> float | sympy.Expr:
    """The time as a finite float, or as an expression that has symbols."""
    if isinstance(time, sympy.Expr) and time.free_symbols:
        if not time.has(sympy.I, sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
            return time
    elif isinstance(time, numbers.Number | sympy.Expr):
        number = _as_complex(time)
        if number.imag == 0 and math.isfinite(number.real):
            return number.real
    raise ValueError(
        f"The time must be a finite real number or a real SymPy expression, not {quoted(time)}. "
        "The gate is exp(-iHt), so leave the factor -i out."
    )


def _as_complex(number: Any) -> complex:
    try:
        return complex(number)
    except (TypeError, OverflowError):
        return math.nan


def _pauli_hamiltonian(
    value: cirq.PauliSum | cirq.PauliString[Any], qubits: Iterable[cirq.Qid] | None
) -> PauliHamiltonian:
    if qubits is not None and not isinstance(qubits, Iterable):
        raise ValueError(f"qubits must be a list of Cirq qubits, not {quoted(qubits)}.")
    listed = sorted(value.qubits) if qubits is None else [*qubits]
    if not (order := checked_qubits(listed, len(listed))):
        raise ValueError(
            "The Hamiltonian acts on no qubits. Give it a term with a Pauli operator, or use "
            "cirq.global_phase_operation for a phase alone."
        )
    wire_of = {qubit: wire for wire, qubit in enumerate(order)}
    if missing := [qubit for qubit in value.qubits if qubit not in wire_of]:
        raise ValueError(f"The Hamiltonian acts on {missing[0]}. Add that to qubits=.")
    terms = [*value] if isinstance(value, cirq.PauliSum) else [value]
    coefficients = [_checked_coefficient(term) for term in terms]
    rounding = _ROUNDING * max(map(abs, coefficients), default=0)
    weights = {}
    for term, coefficient in zip(terms, coefficients, strict=True):
        if abs(coefficient.imag) > rounding:
            raise ValueError(
                f"The Hamiltonian is not Hermitian: its term {shortened(term)} has a complex "
                "coefficient. Make every coefficient real."
            )
        factors = sorted((wire_of[qubit], _AXES[str(pauli)]) for qubit, pauli in term.items())
        string = String(tuple(wire for wire, _ in factors), tuple(axis for _, axis in factors))
        weights[string] = coefficient.real
    return PauliHamiltonian(len(order), weights)


def _checked_coefficient(term: cirq.PauliString[Any]) -> complex:
    if getattr(term.coefficient, "free_symbols", ()):
        raise ValueError(
            f"The Hamiltonian's term {shortened(term)} has a symbol, which only the time may "
            "have. Give it a value, or make that term an evolution of its own."
        )
    if not cmath.isfinite(coefficient := _as_complex(term.coefficient)):
        raise ValueError(
            f"The Hamiltonian's term {shortened(term)} has NaN or infinity. Every coefficient "
            "must be a finite number: check the computation that made it."
        )
    return coefficient


def _matrix_hamiltonian(value: Any) -> MatrixHamiltonian:
    if sparse.issparse(value):
        _check_shape(value.shape, MAX_SPARSE_QUBITS)
        matrix = sparse.csr_array(value, dtype=complex, copy=True)
    elif isinstance(value, list | tuple) and any(isinstance(v, cirq.PauliString) for v in value):
        raise ValueError("The Hamiltonian is a list of Pauli strings. Pass their sum.")
    elif isinstance(value, list | tuple) or hasattr(value, "shape") or is_cirq_value(value):
        matrix = sparse.csr_array(checked_array(value, _check_shape, 2**MAX_QUBITS))
    else:
        raise ValueError(
            "The Hamiltonian must be a cirq.PauliSum, a cirq.PauliString or a Hermitian matrix, "
            f"not {quoted(value)}. Give an operator of OpenFermion or Qiskit to evolution."
        )
    if not np.isfinite(matrix.data).all():
        raise ValueError(
            "The matrix has NaN or infinity. Every entry must be a finite number: check the "
            "computation that made it."
        )
    adjoint = matrix.conj().T
    if (defect := abs(matrix - adjoint).max()) > _ROUNDING * abs(matrix).max():
        raise ValueError(
            f"The matrix is not Hermitian: the largest entry of H - H† is {defect:.3g}. If that is "
            "rounding, pass (H + H.conj().T) / 2. A unitary goes to ZXZGate."
        )
    return MatrixHamiltonian(sparse.csr_array((matrix + adjoint) / 2))


def _check_shape(shape: tuple[int, ...], max_qubits: int = MAX_QUBITS) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 2 or shape[0] & (shape[0] - 1):
        raise ValueError(
            f"The Hamiltonian's matrix has the shape {tuple(shape)}. Pass one with 2^n rows and "
            "2^n columns, padded with zeros if need be, or a cirq.PauliSum."
        )
    if shape[0] > 2**max_qubits:
        raise ValueError(
            f"The Hamiltonian's matrix is on {int(shape[0]).bit_length() - 1} qubits, and the "
            f"limit is {MAX_QUBITS} for a dense one and {MAX_SPARSE_QUBITS} for a sparse one. "
            "Pass a cirq.PauliSum."
        )

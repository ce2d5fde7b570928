"""A gate for the time evolution under a Hamiltonian."""

from __future__ import annotations

import cmath
import functools
import math
import numbers
from collections.abc import Collection, Iterable, Sequence, Set
from typing import Any

import cirq
import numpy as np
import sympy
from scipy import sparse

from cirq_zxz._core.evolution.hamiltonian_forms import MatrixHamiltonian
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._gates import hamiltonian_text
from cirq_zxz._gates.synthesized_gate import OwnGate
from cirq_zxz._gates.zxz_gate import ZXZGate
from cirq_zxz._input.hamiltonian import (
    MAX_SPARSE_QUBITS,
    PAULIS,
    checked_hamiltonian,
    checked_time,
)
from cirq_zxz._input.operators import from_other_library
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.size import MAX_QUBITS

# Each control doubles the number of terms.
_MAX_CONTROLS = 4
# Up to this width simulators apply the matrix, whose cost does not grow with the time.
_MATRIX_QUBITS = 8
# The matrix of a wider gate would take 16 GB or more.
_MAX_UNITARY_QUBITS = 14


def evolution(hamiltonian: Any, time: float | sympy.Expr) -> cirq.Operation:
    """The operation exp(-i·hamiltonian·time), with its phase. Energy times time is in radians.

    >>> import cirq, cirq_zxz
    >>> a, b = cirq.LineQubit.range(2)
    >>> print(cirq_zxz.evolution(cirq.Z(a) * cirq.Z(b) + 0.5 * cirq.X(a), 2.0))
    exp(-iH·2)(q(0), q(1))

    Args:
        hamiltonian: A `cirq.PauliSum` or `cirq.PauliString`, on its qubits in sorted order. Or an
            operator of another library, on `cirq.LineQubit`s from 0 up to its last. Qubit j is
            index j of OpenFermion's `QubitOperator`. It is mode j of a `FermionOperator` or an
            `InteractionOperator`, by Jordan and Wigner, with |1> for a filled mode. It is qubit j
            of Qiskit's `SparsePauliOp`, so the last letter of a label is on qubit 0.
        time: A real number or a SymPy expression.

    Raises:
        ValueError: As for `EvolutionGate`, or the Hamiltonian is a matrix, which names no qubits.
    """
    if isinstance(hamiltonian, cirq.PauliSum | cirq.PauliString):
        qubits = sorted(hamiltonian.qubits)
    elif converted := from_other_library(hamiltonian):
        hamiltonian, qubits = converted
    else:
        raise ValueError(
            "evolution takes a cirq.PauliSum or PauliString, OpenFermion's QubitOperator, "
            "FermionOperator or InteractionOperator, or Qiskit's SparsePauliOp, not a "
            f"{type(hamiltonian).__name__}. For a matrix, use "
            "EvolutionGate(matrix, time).on(*qubits)."
        )
    return EvolutionGate(hamiltonian, time, qubits=qubits).on(*qubits)


class EvolutionGate(OwnGate):
    """Exactly exp(-i·hamiltonian·time), with its phase. The gate is immutable.

    Simulators apply it without any product formula, and `compile_circuit` approximates it within
    a budget. `cirq.decompose` is exact: it gives Pauli rotations if all terms commute, else a
    `ZXZGate` on up to 12 qubits, and else leaves the gate as it is. With a symbolic time it gives
    rotations in the eigenbasis, on up to 8 qubits. `cirq.unitary` gives its matrix on up to 14
    qubits, and finds none for a wider gate. `cirq.has_unitary` stays true there, so that
    simulators apply it.

    >>> import cirq, cirq_zxz, numpy as np
    >>> gate = cirq_zxz.EvolutionGate([[0, 1], [1, 0]], 0.25)
    >>> np.allclose(cirq.unitary(gate**2), cirq.unitary(cirq.rx(1.0)))
    True

    Args:
        hamiltonian: A `cirq.PauliSum` or `cirq.PauliString` with real coefficients, or a Hermitian
            matrix, whose first qubit is the most significant bit. A dense matrix may have 12
            qubits and a sparse one 24. It is copied.
        time: A real number or a SymPy expression. Energy times time is in radians.
        qubits: The qubits of a Pauli sum in the gate's order, which may include idle ones. By
            default its own, sorted.

    Raises:
        ValueError: The Hamiltonian is not Hermitian, has symbols, NaN or qudits, or acts on no
            qubits, or the time is not real.
    """

    def __init__(
        self,
        hamiltonian: Any,
        time: float | sympy.Expr,
        *,
        qubits: Iterable[cirq.Qid] | None = None,
    ) -> None:
        self._time = checked_time(time)
        self._hamiltonian = checked_hamiltonian(hamiltonian, qubits)
        if not math.isfinite(self._hamiltonian.norm * (1 if self._is_symbolic else self._time)):
            raise ValueError("The Hamiltonian times the time overflows. Check their units.")

    @property
    def time(self) -> float | sympy.Expr:
        """The time, as a float unless it has symbols."""
        return self._time

    @property
    def _terms(self) -> Terms | None:
        """The Pauli terms without the time and the identity. None for a matrix with too many."""
        return self._hamiltonian.terms

    @property
    def _offset(self) -> float:
        """The weight of the identity."""
        return self._hamiltonian.offset

    @property
    def _commutes(self) -> bool:
        """Whether the terms are known and all commute."""
        return self._hamiltonian.commutes

    @property
    def _is_symbolic(self) -> bool:
        return not isinstance(self._time, float)

    @functools.cached_property
    def _matrix(self) -> Array:
        return self._hamiltonian.exponential(self._time)

    @functools.cached_property
    def _matrix_gate(self) -> ZXZGate:
        """The gate of the matrix, cached so that it is synthesised once."""
        return ZXZGate(self._matrix)

    def _num_qubits_(self) -> int:
        return self._hamiltonian.size

    def _has_unitary_(self) -> bool:
        return not self._is_symbolic

    def _unitary_(self) -> Any:
        if self._is_symbolic or self.num_qubits() > _MAX_UNITARY_QUBITS:
            return None  # After NotImplemented, Cirq would make the matrix in another way.
        return self._matrix.copy()

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Any:
        if self._is_symbolic:
            return None
        n = self.num_qubits()
        source = np.moveaxis(args.target_tensor, args.axes, range(n))
        states = source.reshape(2**n, -1).astype(complex, copy=False)
        if n <= _MATRIX_QUBITS:
            states = self._matrix @ states
        else:
            states = self._hamiltonian.evolved(states, self._time)
        np.moveaxis(args.available_buffer, args.axes, range(n))[...] = states.reshape(source.shape)
        return args.available_buffer

    # Without this, Cirq would make the gate's matrix to find the answer.
    def _trace_distance_bound_(self) -> float:
        if self._is_symbolic:
            return 1.0
        return math.sin(min(self._hamiltonian.norm * abs(self._time), math.pi / 2))

    def _decompose_(self, qubits: Sequence[cirq.Qid] | None = None) -> Any:
        # cirq.decompose passes no qubits to a bare gate.
        n = self.num_qubits()
        qubits = cirq.LineQubit.range(n) if qubits is None else checked_qubits(qubits, n)
        if self._commutes:
            return self._rotations(qubits)
        if n > (_MATRIX_QUBITS if self._is_symbolic else MAX_QUBITS):
            return NotImplemented
        if self._is_symbolic:
            energies, vectors = np.linalg.eigh(self._hamiltonian.dense())
            basis, diagonal = ZXZGate(vectors), EvolutionGate(np.diag(energies), self._time)
            return [gate.on(*qubits) for gate in (basis**-1, diagonal, basis)]
        return [self._matrix_gate.on(*qubits)]

    def _rotations(self, qubits: Sequence[cirq.Qid]) -> list[cirq.Operation]:
        assert self._terms is not None
        operations: list[cirq.Operation] = []
        for string, weight in self._terms.pairs():
            paulis = {qubits[wire]: PAULIS[axis] for wire, axis in zip(*string, strict=True)}
            half_turns = weight / math.pi * self._time
            operations.append(
                cirq.PauliStringPhasor(
                    cirq.PauliString(paulis), exponent_neg=half_turns, exponent_pos=-half_turns
                )
            )
        if self._offset:
            exp = sympy.exp if self._is_symbolic else cmath.exp
            operations.append(cirq.global_phase_operation(exp(-1j * self._offset * self._time)))
        return operations

    def __pow__(self, exponent: Any) -> EvolutionGate:
        """The evolution for a multiple of the time, which may be symbolic."""
        if not isinstance(exponent, numbers.Real | sympy.Expr):
            return NotImplemented
        if exponent == 1:
            return self
        return EvolutionGate(self._hamiltonian, self._time * checked_time(exponent))

    def controlled(
        self,
        num_controls: int | None = None,
        control_values: Any | Sequence[int | Collection[int]] | None = None,
        control_qid_shape: tuple[int, ...] | None = None,
    ) -> cirq.Gate:
        """The evolution under P ⊗ H, where P projects the first qubits on the control values.

        With qudit controls or more than four controls, the result is Cirq's own `ControlledGate`.
        """
        gate = super().controlled(num_controls, control_values, control_qid_shape)
        if not isinstance(gate, cirq.ControlledGate):
            return gate
        if set(gate.control_qid_shape) != {2} or gate.num_controls() > _MAX_CONTROLS:
            return gate
        is_matrix = isinstance(self._hamiltonian, MatrixHamiltonian)
        if is_matrix and gate.num_qubits() > MAX_SPARSE_QUBITS:
            return gate
        active = set(gate.control_values.expand())
        diagonal = [float(state in active) for state in np.ndindex(gate.control_qid_shape)]
        projector = sparse.csr_array(np.diag(diagonal))
        return EvolutionGate(self._hamiltonian.controlled(projector), self._time)

    def _is_parameterized_(self) -> bool:
        return self._is_symbolic

    def _parameter_names_(self) -> Set[str]:
        return cirq.parameter_names(self._time)

    def _resolve_parameters_(self, resolver: cirq.ParamResolver, recursive: bool) -> EvolutionGate:
        return EvolutionGate(self._hamiltonian, resolver.value_of(self._time, recursive))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EvolutionGate):
            return NotImplemented
        mine, theirs = self._hamiltonian, other._hamiltonian
        return self._time == other._time and (mine is theirs or mine.key == theirs.key)

    @functools.cached_property
    def _hash(self) -> int:
        return hash((self._hamiltonian.key, self._time))

    def __hash__(self) -> int:
        return self._hash

    def _approx_eq_(self, other: Any, atol: float) -> bool:
        return (
            isinstance(other, EvolutionGate)
            and cirq.approx_eq(self._time, other._time, atol=atol)
            and self._hamiltonian.is_close(other._hamiltonian, atol)
        )

    def __getstate__(self) -> dict[str, Any]:
        # Hashes of bytes differ from process to process, and the matrix may be large.
        return {"_hamiltonian": self._hamiltonian, "_time": self._time}

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return (self._label(args.precision), *(f"#{i + 1}" for i in range(1, self.num_qubits())))

    def _label(self, precision: int | None) -> str:
        is_plain = self._is_symbolic or precision is None
        time = str(self._time) if is_plain else f"{self._time:.{precision}g}"
        needs_brackets = time.startswith("-") or isinstance(self._time, sympy.Add)
        return f"exp(-iH·({time}))" if needs_brackets else f"exp(-iH·{time})"

    def __str__(self) -> str:
        return self._label(6)

    def __repr__(self) -> str:
        hamiltonian, keywords = hamiltonian_text.source_code(self._hamiltonian)
        time = cirq._compat.proper_repr(self._time)
        return f"cirq_zxz.EvolutionGate({hamiltonian}, {time}{keywords})"

    def _json_dict_(self) -> dict[str, Any]:
        return {"time": self._time, **hamiltonian_text.json_fields(self._hamiltonian)}

    @classmethod
    def _from_json_dict_(cls, time: float | sympy.Expr, **fields: Any) -> EvolutionGate:
        return cls(hamiltonian_text.from_json_fields(fields), time)

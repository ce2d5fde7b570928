"""What a Qiskit gate is: a matrix, a small gate under controls, an evolution, or a definition."""

from typing import Any

import cirq
import qiskit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    PowerModifier,
    QuantumCircuit,
    library,
)
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential

from cirq_zxz._gates.evolution_gate import EvolutionGate
from cirq_zxz._targets.warning import warn

_SYNTHESIS_BASIS = ["u", "cx", "ccx", "swap"]
# A larger gate under controls is taken apart.
_MAX_BASE_QUBITS = 4
# A larger evolution gets a warning if it is compiled exactly.
_MAX_QUIET_QUBITS = 4
_OWN_FORMULA = "call circuit.decompose() first to take Qiskit's own product formula."


class UnsupportedError(Exception):
    """The circuit has something that only Qiskit's own passes can take."""


def without_annotations(op: Any) -> Any:
    """An annotated gate as a plain one, unless that would take the matrix of a power."""
    if not isinstance(op, AnnotatedOperation) or not isinstance(
        gate := without_annotations(op.base_op), Gate
    ):
        return op
    for modifier in op.modifiers:
        if isinstance(modifier, InverseModifier):
            gate = gate.inverse()
        elif isinstance(modifier, ControlModifier):
            gate = gate.control(
                modifier.num_ctrl_qubits, ctrl_state=modifier.ctrl_state, annotated=False
            )
        elif isinstance(modifier, PowerModifier) and isinstance(gate, library.PauliEvolutionGate):
            gate = gate.power(modifier.power)
        else:
            return op
    return gate


def hamiltonian_of(op: Any) -> SparsePauliOp | None:
    """For a `PauliEvolutionGate`, unless the user has chosen a product formula for it."""
    if not isinstance(op, library.PauliEvolutionGate):
        return None
    is_default = type(op.synthesis) is LieTrotter and op.synthesis.reps == 1
    if not is_default and not isinstance(op.synthesis, MatrixExponential):
        return None
    parts = op.operator if isinstance(op.operator, list) else [op.operator]
    paulis = [
        part if isinstance(part, SparsePauliOp) else SparsePauliOp.from_sparse_observable(part)
        for part in parts
    ]
    return SparsePauliOp.sum(paulis).simplify(atol=0, rtol=0)


def evolution_gate(hamiltonian: SparsePauliOp, time: Any, has_budget: bool) -> cirq.Gate | None:
    """For its qubits in reverse. None if the terms commute, so that their rotations are exact."""
    qubits = cirq.LineQubit.range(hamiltonian.num_qubits)
    terms = [
        cirq.DensePauliString(word, coefficient=weight).on(*qubits)
        for word, weight in hamiltonian.to_list()
    ]
    has_symbols = bool(getattr(time, "parameters", ()))
    gate = EvolutionGate(
        cirq.PauliSum.from_pauli_strings(terms), 1.0 if has_symbols else float(time), qubits=qubits
    )
    if gate._commutes:
        return None
    if has_symbols:
        raise ValueError(
            "A PauliEvolutionGate whose terms do not commute has no exact circuit for a symbolic "
            f"time. Bind the time, or {_OWN_FORMULA}"
        )
    if not has_budget and len(qubits) > _MAX_QUIET_QUBITS:
        warn(
            "A PauliEvolutionGate is compiled exactly, which takes very many gates. Pass "
            f"max_infidelity, or {_OWN_FORMULA}"
        )
    return gate


def matrix_gate(op: Any) -> cirq.Gate:
    """For its qubits in reverse, since Qiskit's first is the least significant."""
    if not op.num_qubits:
        return cirq.GlobalPhaseGate(Operator(op).data.item())
    return cirq.MatrixGate(Operator(op).data, unitary_check=False)


def base_of(op: Any) -> cirq.Gate | None:
    """The gate under the controls, if it is small and adding them gives exactly `op`."""
    if not isinstance(op, ControlledGate):
        return None
    base = op.base_gate
    has_other_qubits = op.num_qubits > op.num_ctrl_qubits + base.num_qubits  # Such as ancillas.
    has_extra_phase = base.name == "u" and len(op.params) == 4  # The fourth angle of `CUGate`.
    is_small = 0 < base.num_qubits <= _MAX_BASE_QUBITS or isinstance(base, library.UnitaryGate)
    if not is_small or has_other_qubits or has_extra_phase:
        return None
    try:
        return matrix_gate(base)
    except TypeError:
        return None  # It has parameters, which Qiskit may leave in it even once `op` is bound.


def definition_of(op: Any) -> QuantumCircuit:
    """Qiskit synthesises an operation without one, such as a Clifford or an annotated gate."""
    if (definition := getattr(op, "definition", None)) is not None:
        return definition
    alone = QuantumCircuit(op.num_qubits, op.num_clbits)
    alone.append(op, alone.qubits, alone.clbits)
    try:
        return qiskit.transpile(
            alone, basis_gates=_SYNTHESIS_BASIS, optimization_level=0, qubits_initially_zero=False
        )
    except qiskit.transpiler.TranspilerError as error:
        raise UnsupportedError(f"the opaque instruction {op.name}") from error

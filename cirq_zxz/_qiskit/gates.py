"""What a Qiskit gate is: a matrix, a small gate under controls, or a definition.

Qiskit gives an evolution two meanings: its matrix is exact, and its definition is a product
formula. So a gate that holds one is taken apart here, and its controls, inverse or power go to
each of its parts.
"""

from typing import Any

import cirq
import qiskit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
    PowerModifier,
    QuantumCircuit,
    library,
)
from qiskit.quantum_info import Operator

from cirq_zxz._devices.warning import warn
from cirq_zxz._qiskit.evolutions import commutes, is_exact

_SYNTHESIS_BASIS = ["u", "cx", "ccx", "swap"]
# A larger gate under controls is taken apart.
_MAX_BASE_QUBITS = 4


def without_annotations(op: Any) -> Any:
    """An annotated gate as a plain one, where Qiskit can make that without changing its meaning."""
    if not isinstance(op, AnnotatedOperation):
        return op
    gate = without_annotations(op.base_op)
    for modifier in op.modifiers:
        if _scales_time(modifier, gate):
            gate = gate.power(modifier.power)
        elif not isinstance(gate, Gate) or (_holds_evolution(gate) and not is_exact(gate)):
            return op
        elif isinstance(modifier, InverseModifier):
            gate = gate.inverse()
        elif isinstance(modifier, ControlModifier):
            gate = gate.control(
                modifier.num_ctrl_qubits, ctrl_state=modifier.ctrl_state, annotated=False
            )
        else:
            return op
    return gate


def _scales_time(modifier: Any, gate: Any) -> bool:
    """Whether the modifier is a power of an evolution, other than whole repeats of a formula."""
    is_power = isinstance(modifier, PowerModifier) and isinstance(gate, library.PauliEvolutionGate)
    return is_power and (is_exact(gate) or modifier.power % 1 != 0)


def matrix_gate(op: Any) -> cirq.Gate:
    """The op's matrix as a gate on its qubits in reverse: Qiskit's first is least significant."""
    if not op.num_qubits:
        return cirq.GlobalPhaseGate(Operator(op).data.item())
    return cirq.MatrixGate(_operator(op).data, unitary_check=False)


def controlled_matrix(op: Any) -> cirq.ControlledGate | None:
    """A small gate under controls as Cirq's, with its target qubits in reverse. Else None."""
    base, modifier = _unwrapped(op)
    if not isinstance(modifier, ControlModifier):
        return None
    count = modifier.num_ctrl_qubits
    has_other_qubits = op.num_qubits > count + base.num_qubits  # Such as ancillas.
    has_extra_phase = base.name == "u" and len(op.params) == 4  # The fourth angle of `CUGate`.
    is_small = 0 < base.num_qubits <= _MAX_BASE_QUBITS or isinstance(base, library.UnitaryGate)
    if not is_small or has_other_qubits or has_extra_phase:
        return None
    try:
        matrix = matrix_gate(base)
    except (TypeError, ValueError):
        return None  # It has parameters, which Qiskit may leave in it even once `op` is bound.
    return cirq.ControlledGate(matrix, count, [modifier.ctrl_state >> k & 1 for k in range(count)])


def definition_of(op: Any) -> QuantumCircuit | None:
    """The op as a circuit, or None if it is opaque. Without a definition, Qiskit makes one."""
    base, modifier = _unwrapped(op)
    if modifier and _holds_evolution(base):
        return _with_modified_parts(base, modifier, op.num_qubits)
    if (definition := getattr(op, "definition", None)) is not None:
        return definition
    alone = QuantumCircuit(op.num_qubits, op.num_clbits)
    alone.append(op, alone.qubits, alone.clbits)
    try:
        return qiskit.transpile(
            alone, basis_gates=_SYNTHESIS_BASIS, optimization_level=0, qubits_initially_zero=False
        )
    except qiskit.transpiler.TranspilerError:
        return None


def _holds_evolution(op: Any) -> bool:
    """Whether it has, at any depth, an evolution whose matrix and definition may differ."""
    if isinstance(op, library.PauliEvolutionGate):
        return not commutes(op)
    if isinstance(op, AnnotatedOperation | ControlledGate):
        return _holds_evolution(op.base_gate if isinstance(op, ControlledGate) else op.base_op)
    # No other gate of the library holds one, and some of their definitions take long to make.
    if not isinstance(op, Instruction) or op.base_class.__module__.startswith(library.__name__):
        return False
    return any(_holds_evolution(item.operation) for item in op.definition or ())


def _unwrapped(op: Any) -> tuple[Any, Any]:
    """The operation inside the outermost modifier, and that modifier, or None if it has none."""
    if isinstance(op, ControlledGate) and (base := _base_gate(op)):
        return base, ControlModifier(op.num_ctrl_qubits, op.ctrl_state)
    if isinstance(op, AnnotatedOperation) and op.modifiers:
        *inner, last = op.modifiers
        return AnnotatedOperation(op.base_op, inner) if inner else op.base_op, last
    return op, None


def _base_gate(op: ControlledGate) -> Gate | None:
    """The gate under the controls, with its parameters bound, or None if we cannot tell how.

    Qiskit binds only the controlled definition, so we try the likely values and compare.
    """
    base, count = op.base_gate, op.num_ctrl_qubits
    if not _holds_evolution(base) or not (body := base.definition).parameters:
        return base
    closed = op.to_mutable()
    closed.ctrl_state = None
    unbound = body.to_gate().control(count, annotated=False).definition
    for values in {}, dict(zip(body.parameters, base.params, strict=False)):
        if unbound.assign_parameters(values) == closed.definition:
            return body.assign_parameters(values).to_gate()
    warn(
        f"Qiskit has lost the values of the parameters in {op.name}, so its evolutions follow "
        "their product formulas. Bind them before you add the controls, or pass annotated=True."
    )
    return None


def _with_modified_parts(base: Any, modifier: Any, size: int) -> QuantumCircuit:
    circuit = QuantumCircuit(size)
    if isinstance(modifier, PowerModifier):
        if modifier.power % 1:
            circuit.unitary(_operator(base).power(modifier.power), circuit.qubits)
            return circuit
        step = base if modifier.power > 0 else AnnotatedOperation(base, InverseModifier())
        for _ in range(int(abs(modifier.power))):
            circuit.append(step, circuit.qubits)
        return circuit
    base, count = without_annotations(base), size - base.num_qubits
    for part, wires in _parts(base)[:: -1 if isinstance(modifier, InverseModifier) else 1]:
        if part.name != "barrier":
            part = AnnotatedOperation(part, modifier)
            wires = [*range(count), *(count + wire for wire in wires)]
        circuit.append(part, wires)
    return circuit


def _parts(op: Any) -> list[tuple[Any, list[int]]]:
    """The operations of its definition with their wires, and its global phase as a gate."""
    if is_exact(op) or (body := definition_of(op)) is None:
        return [(op, [*range(op.num_qubits)])]
    parts = [(item.operation, [body.find_bit(q).index for q in item.qubits]) for item in body]
    if body.global_phase != 0:
        parts.append((library.GlobalPhaseGate(body.global_phase), []))
    return parts


def _operator(op: Any) -> Operator:
    if is_exact(op := without_annotations(op)) or not _holds_evolution(op):
        return Operator(op)
    total = Operator(QuantumCircuit(op.num_qubits))
    for part, wires in _parts(op):
        own = _operator(part)
        total = total.compose(own, wires) if wires else total * own.data.item()
    return total

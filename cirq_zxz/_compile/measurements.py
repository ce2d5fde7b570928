"""Measurements: in another basis, at a program's end, and on a device that takes no others."""

import itertools
from collections.abc import Collection, Hashable

import cirq

from cirq_zxz._compile.opaque import Barrier, Kept, gate_of
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._input.circuits import is_ignored
from cirq_zxz._input.quoting import shortened
from cirq_zxz._targets.target import Target


def turned(op: cirq.Operation) -> tuple[list[cirq.Operation], cirq.Operation]:
    """Gates after which a plain measurement gives the same result, and that measurement."""
    gate, qubits = op.gate, op.qubits
    if isinstance(gate, cirq.MeasurementGate):
        flips = cirq.X.on_each(*itertools.compress(qubits, gate.invert_mask))
        return flips, cirq.measure(*qubits, key=gate.mkey)
    assert isinstance(gate, cirq.PauliMeasurementGate)
    string = gate.observable()
    turn = [*string.on(*qubits).to_z_basis_ops(), *map(cirq.CNOT, qubits[:0:-1], qubits[-2::-1])]
    return turn + [cirq.X(qubits[0])] * (string.coefficient != 1), cirq.measure(
        qubits[0], key=gate.mkey
    )


def split_off_final_measurements(
    ops: list[Op], staying_tags: Collection[Hashable]
) -> tuple[list[Op], list[Op]]:
    """The rest of the program, and the measurements that nothing else comes after."""
    body: list[Op] = []
    final: list[Op] = []
    busy: set[object] = set()
    for op in reversed(ops):
        needs = *op.wires, *op.keys
        may_move = isinstance(op, Kept) and not is_ignored(op.operation, staying_tags)
        if may_move and isinstance(gate_of(op), cirq.MeasurementGate) and busy.isdisjoint(needs):
            final.append(op)
        else:
            body.append(op)
            busy.update(() if isinstance(gate_of(op), Barrier) else needs)
    return body[::-1], final[::-1]


def check_measurements(body: list[Op], final: list[Op], target: Target) -> None:
    """Ion traps read every ion once, at the end."""
    if not target.measures_once:
        return
    seen: set[object] = set()
    for op in (op for op in body + final if op.keys and isinstance(op, Kept)):
        if op not in final or not seen.isdisjoint(needs := {*op.keys, *op.wires}):
            raise ValueError(
                f"{target.name} cannot take the operation {shortened(op.operation)}: it "
                "measures each qubit once, at the end, under a key of its own. Move or drop "
                "the measurement, or choose another target."
            )
        seen |= needs

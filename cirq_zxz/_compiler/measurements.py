"""Measurements: in another basis, at a program's end, and on a device that takes no others."""

import itertools
from collections.abc import Collection, Hashable

import attrs
import cirq

from cirq_zxz._core.circuit.op import Conditional, Kept, Measure, Op
from cirq_zxz._devices.moments.record import is_unknown
from cirq_zxz._devices.moments.spacing import Spacing
from cirq_zxz._devices.target import Target
from cirq_zxz._input.circuits import is_ignored
from cirq_zxz._input.quoting import shortened

RECORD = object()  # A key that stands for all measurement results.


def turned(op: cirq.Operation) -> tuple[list[cirq.Operation], cirq.Operation]:
    """Gates after which a plain measurement gives the same result, and that measurement."""
    gate, qubits = op.gate, op.qubits
    if isinstance(gate, cirq.MeasurementGate):
        flips = cirq.X.on_each(*itertools.compress(qubits, gate.invert_mask))
        return flips, cirq.measure(*qubits, key=gate.mkey)
    assert isinstance(gate, cirq.PauliMeasurementGate)
    string = gate.observable()
    turn = [*string.on(*qubits).to_z_basis_ops(), *map(cirq.CNOT, qubits[:0:-1], qubits[-2::-1])]
    flip = [cirq.X(qubits[0])] * (string.coefficient != 1)
    return turn + flip, cirq.measure(qubits[0], key=gate.mkey)


def with_measurements_sorted(
    ops: list[Op], size: int, target: Target, spacing: Spacing | None
) -> tuple[list[Op], list[Op]]:
    """Splits a program on `size` qubits into its body and its final measurements.

    Ops without qubits are given a wire, since the passes order ops by their wires.
    """
    if any(isinstance(op, Kept | Conditional) for op in ops):
        # What comes before or after the body of a loop may read its measurements too.
        if target.is_loop_body or any(map(_has_unknown, ops)):
            ops = _with_record(ops)
        # What is still on no wire goes first, where it stands in the way of nothing.
        ops = [op.at((0,)[:size]) for op in ops if not op.wires] + [op for op in ops if op.wires]
    # An ignored measurement keeps its moment, as far as the target lets it.
    ops, readout = _split_off_readout(
        ops, spacing.tags if spacing and not target.measures_once else ()
    )
    _check_measured_once(ops, readout, target)
    return ops, readout


def _with_record(ops: list[Op]) -> list[Op]:
    """Gives one more key to all measurements and unknown operations, so that they keep their order.

    An operation without qubits rides on a wire of the last one before it, and follows it at once.
    """
    groups: list[list[Op]] = [[]]
    latest = groups[0]
    for op in ops:
        marked = _marked(op)
        if marked and not op.wires:
            latest.append(marked.at(latest[0].wires[:1] if latest else ()))
        else:
            groups.append([marked or op])
            latest = groups[-1] if marked else latest
    return [op for group in groups for op in group]


def _marked(op: Op) -> Op | None:
    """The op with the key `RECORD`, or None if it needs none."""
    if isinstance(op, Conditional) and (inner := _marked(op.op)):
        return attrs.evolve(op, op=inner)
    if isinstance(op, Kept) and (cirq.is_measurement(op.operation) or is_unknown(op.operation)):
        return attrs.evolve(op, touched_keys=op.keys | {RECORD})
    return None


def _has_unknown(op: Op) -> bool:
    inner = op.op if isinstance(op, Conditional) else op
    return isinstance(inner, Kept) and is_unknown(inner.operation)


def _split_off_readout(
    ops: list[Op], staying_tags: Collection[Hashable]
) -> tuple[list[Op], list[Op]]:
    """The rest of the program, and the measurements that nothing else comes after."""
    body: list[Op] = []
    final: list[Op] = []
    busy: set[object] = set()
    if Measure not in map(type, ops):
        return ops, final
    for op in reversed(ops):
        needs = *op.wires, *op.keys
        may_move = isinstance(op, Measure) and not is_ignored(op.operation, staying_tags)
        if may_move and busy.isdisjoint(needs):
            final.append(op)
        else:
            body.append(op)
            busy.update(() if isinstance(op, Kept) and op.is_barrier else needs)
    return body[::-1], final[::-1]


def _check_measured_once(body: list[Op], final: list[Op], target: Target) -> None:
    """Ion traps read every ion once, at the end."""
    if not target.measures_once:
        return
    seen: set[object] = set()
    for op in (op for op in body + final if op.keys and isinstance(op, Kept)):
        if op not in final or not seen.isdisjoint(needs := {*op.keys, *op.wires} - {RECORD}):
            raise ValueError(
                f"{target.name} cannot take the operation {shortened(op.operation)}: it "
                "measures each qubit once, at the end, under a key of its own. Move or drop "
                "the measurement, or choose another target."
            )
        seen |= needs

"""Turns routed ops into native operations, merging one-qubit gates wherever nothing is between."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

import attrs
import cirq

from cirq_zxz._compiler.symbols.gates import with_native_symbols
from cirq_zxz._core.circuit.op import (
    MAX_OPERATIONS,
    Conditional,
    Kept,
    MatrixOp,
    Op,
    Subcircuit,
    is_single,
)
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.gates.clifford_t import clifford_t_operations
from cirq_zxz._devices.target import Target
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import block_ops

_Epoch = tuple[list[MatrixOp | Subcircuit], list[Op]]


class Assembly(NamedTuple):
    patch: Chip
    operations: list[cirq.Operation]
    readout: list[cirq.Operation]  # The final measurements.
    phase: complex  # The global phase that the operations lack.
    kept: list[cirq.Operation]  # Those of them that are the user's own.


def assemble(program: Program, chip: Chip, target: Target, settings: Settings) -> Assembly:
    settings.progress("building the circuit", 0)
    assembler = _Assembler(
        program, patch := chip.restricted(program.places or ()), target, settings
    )
    operations, phase = assembler.operations(program.ops)
    readout = assembler.operations([op.on(program.end) for op in program.readout])[0]
    return Assembly(patch, operations, readout, program.phase * phase, assembler.kept)


@attrs.frozen
class _Assembler:
    program: Program
    patch: Chip
    target: Target
    settings: Settings
    kept: list[cirq.Operation] = attrs.Factory(list)

    @property
    def length(self) -> int:
        """The number of ops that share the tolerance for dropping tiny angles."""
        return MAX_OPERATIONS if self.target.is_loop_body else len(self.program.ops)

    def operations(self, ops: list[Op]) -> tuple[list[cirq.Operation], complex]:
        """In time order, with the global phase that they lack."""
        if self.target.counts_t:
            return clifford_t_operations(ops, self.patch.qubits, self._placed)
        operations: list[cirq.Operation] = []
        phase: complex = 1
        for unitaries, others in _epochs(with_native_symbols(ops, self.target)):
            if unitaries:
                gates = gates_of(unitaries, self.settings.entangler, self.length)
                if any(isinstance(op, Subcircuit) for op in unitaries):
                    gates = retarget(gates, len(self.patch.qubits), self.settings.entangler)
                own, factor = self.target.operations(gates, self.patch, self.length)
                operations += own
                phase *= factor
            operations += (part for op in others for part in self._placed(op))
        return operations, complex(phase / abs(phase))

    def _placed(self, op: Op) -> list[cirq.Operation]:
        if isinstance(op, Conditional):
            inner = block_ops(op.op.at(op.wires), self.program, self.settings)
            parts = self.operations(inner)[0]
            parts = [part.with_classical_controls(*op.conditions) for part in parts]
            self.kept.extend(parts if isinstance(op.op, Kept | Conditional) else ())
            return parts
        assert isinstance(op, Kept)
        if op.is_barrier:
            return []
        places = zip(op.operation.qubits, (self.patch.qubits[w] for w in op.wires), strict=False)
        self.kept.append(op.operation.transform_qubits(dict(places)))
        return self.kept[-1:]


def _epochs(ops: list[Op]) -> list[_Epoch]:
    """Sorts the ops into rounds: unitaries, which are converted in one batch, and then the others.

    A one-qubit gate waits for its wire's next op, so that it can merge with its neighbours.
    """
    if len(unitaries := [op for op in ops if isinstance(op, MatrixOp | Subcircuit)]) == len(ops):
        return [(unitaries, [])]
    epochs: dict[int, _Epoch] = defaultdict(lambda: ([], []))
    earliest: dict[Hashable, int] = defaultdict(int)
    waiting: dict[int, list[MatrixOp]] = defaultdict(list)
    for op in ops:
        if is_single(op):
            waiting[op.wires[0]].append(op)
            continue
        epoch = max([earliest[need] for need in (*op.wires, *op.keys)], default=0)
        epochs[epoch][0].extend(single for wire in op.wires for single in waiting.pop(wire, ()))
        if isinstance(op, MatrixOp | Subcircuit):
            epochs[epoch][0].append(op)
            earliest.update(dict.fromkeys(op.wires, epoch))
        else:
            epochs[epoch][1].append(op)
            earliest.update(dict.fromkeys(op.wires, epoch + 1) | dict.fromkeys(op.keys, epoch))
    for wire, singles in waiting.items():
        epochs[earliest[wire]][0].extend(singles)
    return [epochs[epoch] for epoch in sorted(epochs)]

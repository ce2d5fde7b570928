"""Turns routed ops into native operations, with the emitter of the target's gates."""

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
)
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.gates.epochs import Emission, Emitted
from cirq_zxz._devices.target import Target
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import block_ops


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

    def operations(self, ops: list[Op]) -> Emitted:
        emission = Emission(self.patch.qubits, self._batch, self._placed)
        return self.target.family.emit(with_native_symbols(ops, self.target), emission)

    def _batch(self, unitaries: list[MatrixOp | Subcircuit]) -> Emitted:
        gates = gates_of(unitaries, self.settings.entangler, self.length)
        if any(isinstance(op, Subcircuit) for op in unitaries):
            gates = retarget(gates, len(self.patch.qubits), self.settings.entangler)
        return self.target.operations(gates, self.patch, self.length)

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

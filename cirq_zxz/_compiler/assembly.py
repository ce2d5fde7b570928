"""Turns routed ops into native operations, with the emitter of the target's gates."""

import cirq

from cirq_zxz._compiler.symbols.gates import with_native_symbols
from cirq_zxz._core.circuit.op import MAX_OPERATIONS, Conditional, Kept, MatrixOp, Op, Subcircuit
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._core.two_qubit.retarget import retarget
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.gates.epochs import Emission, Emitted
from cirq_zxz._devices.target import Target
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import block_ops


class Assembly:
    """A finished program as Cirq's operations, on its patch of the chip."""

    def __init__(self, program: Program, chip: Chip, target: Target, settings: Settings) -> None:
        settings.progress("building the circuit", 0)
        self.program, self.target, self._settings = program, target, settings
        self.patch = chip.restricted(program.places or ())
        self.kept: list[cirq.Operation] = []  # The operations that are the user's own.
        self.operations, phase = self._emitted(program.ops)
        self.readout, _ = self._emitted([op.on(program.end) for op in program.readout])
        self.phase = program.phase * phase  # The global phase that the operations lack.

    def _emitted(self, ops: list[Op]) -> Emitted:
        emission = Emission(self.patch.qubits, self._batch, self._placed)
        return self.target.family.emit(with_native_symbols(ops, self.target), emission)

    def _batch(self, unitaries: list[MatrixOp | Subcircuit]) -> Emitted:
        # So many ops share the tolerance for dropping tiny angles.
        length = MAX_OPERATIONS if self.target.is_loop_body else len(self.program.ops)
        gates = gates_of(unitaries, entangler := self.target.entangler.core, length)
        if any(isinstance(op, Subcircuit) for op in unitaries):
            gates = retarget(gates, len(self.patch.qubits), entangler)
        return self.target.operations(gates, self.patch, length)

    def _placed(self, op: Op) -> list[cirq.Operation]:
        if isinstance(op, Conditional):
            inner = block_ops(op.op.at(op.wires), self.program, self._settings)
            parts, _ = self._emitted(inner)
            parts = [part.with_classical_controls(*op.conditions) for part in parts]
            self.kept.extend(parts if isinstance(op.op, Kept | Conditional) else ())
            return parts
        assert isinstance(op, Kept)
        if op.is_barrier:
            return []
        places = zip(op.operation.qubits, (self.patch.qubits[w] for w in op.wires), strict=False)
        self.kept.append(op.operation.transform_qubits(dict(places)))
        return self.kept[-1:]

"""From a Cirq program to a native one: lower it, run the passes, assemble, and check."""

import contextlib
import math
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple

import attrs
import cirq

from cirq_zxz._compile import check
from cirq_zxz._compile.allocation import Allocator
from cirq_zxz._compile.ancillas import Ancillas
from cirq_zxz._compile.assembly import Assembler
from cirq_zxz._compile.lowering import Lowering, UnsupportedOperationError
from cirq_zxz._compile.measurements import (
    check_measurements,
    has_unknown,
    split_off_final_measurements,
    with_record,
)
from cirq_zxz._compile.pinning import Pinning
from cirq_zxz._compile.simulator import NotSimulableError
from cirq_zxz._compile.subcircuits import unrolled, unrolled_moments
from cirq_zxz._compile.symbols.gates import takes_symbolic_cz
from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.op import Conditional, Kept, MatrixOp, Op, Preparation
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.pauli.ladder import with_ladders
from cirq_zxz._core.program import pipeline
from cirq_zxz._core.program.cliffords import are_cliffords
from cirq_zxz._core.program.passes import run
from cirq_zxz._core.program.program import Program
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._emit.moments import keys_touched
from cirq_zxz._emit.sequence import paused_collector
from cirq_zxz._emit.spacing import Spacing
from cirq_zxz._input.circuits import MAX_OPERATIONS, MAX_PROGRAM_QUBITS
from cirq_zxz._input.quoting import shortened
from cirq_zxz._targets.chip import Chip, two_qubit_count
from cirq_zxz._targets.lookup import find_target
from cirq_zxz._targets.target import Target
from cirq_zxz._targets.warning import warn


class Outcome(NamedTuple):
    circuit: cirq.Circuit
    patch: Chip
    starts: dict[cirq.Qid, cirq.Qid]
    ends: dict[cirq.Qid, cirq.Qid]
    ancillas: tuple[cirq.Qid, ...]
    phase: complex
    infidelity: float


@attrs.frozen
class Compiler:
    target: Target
    settings: Settings
    atol: float
    tags_to_ignore: Collection[Hashable]
    ancillas: int = 0  # So many more qubits may be taken.
    in_place: bool = False  # Qubits stay where they are, and nothing is routed.
    keeps_subcircuits: bool = False
    is_body: bool = False  # It may run any number of times, on qubits that have been used.
    is_careful: bool = False  # Nothing is shortened, and more decompositions are checked.

    def compiled(
        self,
        circuit: cirq.AbstractCircuit,
        qubits: Iterable[cirq.Qid] | None,
        budget_for: Callable[[Chip, int], Budget],
    ) -> Outcome:
        pinning = Pinning.of(self.target, sorted(circuit.all_qubits()), qubits, self.in_place)
        with paused_collector():
            operations = [*circuit.all_operations()]
            if not self.keeps_subcircuits:
                operations = [*unrolled(operations, self.tags_to_ignore)]
            spacing, listed = self._spacing(circuit), pinning.qubits
            versions = [operations]
            if self.ancillas:
                operations, pinning = self._with_ancillas(operations, pinning)
                versions.append(operations)
            try:
                return self._checked(versions, listed, pinning, budget_for, spacing)
            except ArithmeticError:
                outcome = attrs.evolve(self, is_careful=True)._checked(
                    versions, listed, pinning, budget_for, spacing
                )
        warn("The shortest circuit failed its check, so a longer one was made. Please report this.")
        return outcome

    def _with_ancillas(
        self, operations: list[cirq.Operation], pinning: Pinning
    ) -> tuple[list[cirq.Operation], Pinning]:
        free = pinning.free_ancillas(min(self.ancillas, MAX_PROGRAM_QUBITS))
        keys = {key.name for op in operations for key in keys_touched(op)}
        ancillas = Ancillas(
            free, Allocator(self.target.takes, keys), self._quick_count, self.tags_to_ignore
        )
        operations = ancillas.spent(operations)
        used = {qubit for op in operations for qubit in op.qubits}
        return operations, pinning.with_ancillas([qubit for qubit in free if qubit in used])

    def _quick_count(self, operations: list[cirq.Operation]) -> float:
        """All-to-all, at the least effort."""
        target = attrs.evolve(find_target("cz", None), entangler=self.target.entangler)
        settings = attrs.evolve(self.settings, effort=Effort.FAST)
        compiler = Compiler(target, settings, self.atol, (), is_body=True)
        try:
            outcome = compiler.compiled(cirq.Circuit(operations), None, lambda chip, size: Budget())
        except UnsupportedOperationError:
            return math.inf
        return two_qubit_count(outcome.circuit)

    def _checked(
        self,
        versions: list[list[cirq.Operation]],
        qubits: list[cirq.Qid],
        pinning: Pinning,
        budget_for: Callable[[Chip, int], Budget],
        spacing: Spacing | None,
    ) -> Outcome:
        """`versions` are the user's program and, if it takes ancillas, the same with those.

        `qubits` are the program's. The pinning has the ancillas after them.
        """
        target, own, operations = self.target, pinning.qubits, versions[-1]
        lowering = Lowering(
            target,
            self.settings,
            self.atol,
            self.tags_to_ignore,
            self._body,
            pinning,
            self.keeps_subcircuits,
            self.is_careful,
        )
        ops = lowering.program(operations, is_fresh=not self.is_body)
        for name in sorted(lowering.dropped):
            warn(
                f"{target.name} has no {name}, so the program's {name}s were dropped. Choose "
                "another target if they matter."
            )
        ops = with_ladders(ops)
        phase = math.prod(
            op.matrix.item() for op in ops if not op.wires and isinstance(op, MatrixOp)
        )
        ops = [op for op in ops if op.wires or not isinstance(op, MatrixOp)]
        # What comes before or after the body of a loop may read its measurements too.
        if keeps_record := self.is_body or any(map(has_unknown, ops)):
            ops = with_record(ops)
        # An ignored measurement keeps its moment, as far as the target lets it.
        spaced = spacing.tags if spacing and not target.measures_once else ()
        body, final = split_off_final_measurements(ops, spaced)
        check_measurements(body, final, target)

        on_wires = [op for op in body if op.wires]
        chip, places = pinning.settled(body)
        angle = 0.0 if self.is_body else _rounding_angle(on_wires)
        budget = attrs.evolve(budget_for(chip, len(own)), rounding=math.sin(angle) ** 2)
        settings = attrs.evolve(
            self.settings, budget=budget, takes_symbolic_cz=takes_symbolic_cz(target)
        )
        program = Program.of(on_wires, len(own), chip.hardware, places, in_place=self.in_place)
        # Ancillas are in |0>, so not every input is as likely as any other.
        is_unital = program.is_unital and len(own) == len(qubits)
        is_clifford = settings.entangler is CZ and are_cliffords(on_wires)
        program = attrs.evolve(program, angle=angle, is_unital=is_unital, is_clifford=is_clifford)
        passes = pipeline.CAREFUL if self.is_careful else pipeline.passes_for(program)
        program = run(passes, program, settings)

        settings.progress("building the circuit", 0)
        patch = chip.restricted(program.places or ())
        length = MAX_OPERATIONS if self.is_body else len(program.ops)
        assembler = Assembler(patch, target, settings, length)
        native, factor = assembler.operations([*(op for op in body if not op.wires), *program.ops])
        readout = assembler.operations([op.on(program.end) for op in final])[0]

        opaque = [op for op in ops if isinstance(op, Kept | Conditional)]
        if foreign := check.invalid_operation(native, target, patch, assembler.kept):
            raise ArithmeticError(
                f"The compiled circuit holds {shortened(foreign)}, which {target.name} does not "
                "take, so no circuit is returned. Report the program as a bug."
            )
        if len(patch.qubits) <= check.MAX_SIMULATED_QUBITS:
            zeros = {*lowering.zeros, *range(len(qubits), len(own))}
            layout = check.Layout(own, patch.qubits, program.start, program.end, zeros)
            slack = len(operations) * lowering.repair
            limit = tolerances.program_error_limit([len(op.wires) for op in ops], slack)
            known = None if self.keeps_subcircuits else phase * factor
            for version in versions:
                with contextlib.suppress(NotSimulableError):
                    circuits = _without_readout(version, native + readout, body, target)
                    check.compare(*circuits, layout, known, limit, program.angle)
                    break

        has_keys = any(op.keys for op in opaque)
        circuit = target.finished(
            native, readout if has_keys else None, patch, spacing, keeps_record
        )
        initial_map, final_map = (
            {qubit: patch.qubits[wire] for qubit, wire in zip(qubits, wires, strict=False)}
            for wires in (program.start, program.end)
        )
        infidelity = math.sin(program.angle) ** 2
        ancillas = tuple(patch.qubits[wire] for wire in program.start[len(qubits) : len(own)])
        return Outcome(circuit, patch, initial_map, final_map, ancillas, phase * factor, infidelity)

    def _spacing(self, circuit: cirq.AbstractCircuit) -> Spacing | None:
        if not self.in_place or not (tags := self.tags_to_ignore):
            return None
        return Spacing.of(
            circuit if self.keeps_subcircuits else unrolled_moments(circuit, tags), tags
        )

    def _body(self, circuit: cirq.AbstractCircuit) -> cirq.Circuit:
        """The inside of a loop is exact, since it may run any number of times."""
        target = attrs.evolve(self.target, is_loop_body=True)
        compiler = attrs.evolve(self, target=target, is_body=True, ancillas=0)
        return compiler.compiled(circuit, None, lambda chip, size: Budget()).circuit


def _rounding_angle(ops: list[Op]) -> float:
    """How far the program moves at most, if each state is made only to within its rounding."""
    plain = (op.op if isinstance(op, Conditional) else op for op in ops)
    return sum(math.asin(op.rounding**0.5) for op in plain if isinstance(op, Preparation))


def _without_readout(
    program: list[cirq.Operation], circuit: list[cirq.Operation], body: list[Op], target: Target
) -> tuple[list[cirq.Operation], list[cirq.Operation]]:
    """Without the final measurements that stay as they are, which leaves more state to compare."""
    early = {key for op in body for key in op.keys}
    gates = [
        {id(g): g for op in own if isinstance(g := op.gate, cirq.MeasurementGate)}
        for own in (program, circuit)
    ]
    changed = {
        gate.mkey
        for one, other in (gates, gates[::-1])
        for at, gate in one.items()
        if at not in other
    }
    if changed and target.measures_once:
        raise NotSimulableError  # Its ions are left as they were turned for the measurement.
    final = {
        at for at, gate in gates[0].items() if gate.mkey not in early and gate.mkey not in changed
    }
    return tuple([op for op in own if id(op.gate) not in final] for own in (program, circuit))  # type: ignore[return-value]

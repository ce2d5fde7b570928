"""From a Cirq program to a native one: lower it, run the passes, assemble, and check."""

import functools
import math
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple, cast

import attrs
import cirq

from cirq_zxz._compiler.allocation import Allocator
from cirq_zxz._compiler.ancillas import Ancillas
from cirq_zxz._compiler.assembly import Assembly
from cirq_zxz._compiler.check import MAX_SIMULATED_QUBITS, check
from cirq_zxz._compiler.lowering import Lowering
from cirq_zxz._compiler.measurements import RECORD, with_measurements_sorted
from cirq_zxz._compiler.pinning import Pinning
from cirq_zxz._compiler.refusals import UnsupportedOperationError
from cirq_zxz._compiler.subcircuits import unrolled, unrolled_moments
from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget, Ledger
from cirq_zxz._core.circuit.op import Conditional, MatrixOp, Op, PauliRotation, Preparation
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.gates.sequence import paused_collector
from cirq_zxz._devices.moments.moments import keys_touched
from cirq_zxz._devices.moments.spacing import Spacing
from cirq_zxz._devices.target import Target
from cirq_zxz._devices.warning import warn
from cirq_zxz._input.circuits import MAX_PROGRAM_QUBITS
from cirq_zxz._passes.clifford_t.approximation import NeedsBudgetError
from cirq_zxz._passes.expand.chooser import Price, estimate
from cirq_zxz._passes.program.passes import run
from cirq_zxz._passes.program.program import Contract, Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.structure.clifford import are_cliffords

BudgetFor = Callable[[Chip, int], Budget]  # Takes the chip, and the program's number of qubits.


class Outcome(NamedTuple):
    circuit: cirq.Circuit
    patch: Chip
    starts: dict[cirq.Qid, cirq.Qid]
    ends: dict[cirq.Qid, cirq.Qid]
    moves: dict[cirq.Qid, cirq.Qid]  # Where the state of each qubit of the patch ends up.
    ancillas: tuple[cirq.Qid, ...]
    phase: complex
    infidelity: float
    infidelity_kind: str


class _Job(NamedTuple):
    """A program that is ready to be lowered."""

    given: list[cirq.Operation]  # The user's own operations...
    operations: list[cirq.Operation]  # ...and the same with the ancillas that they take.
    num_qubits: int  # Without the ancillas, which come last in the pinning.
    pinning: Pinning
    spacing: Spacing | None
    ledger: Ledger


@attrs.frozen
class Compiler:
    target: Target
    settings: Settings
    atol: float = tolerances.DEFAULT_ATOL
    tags_to_ignore: Collection[Hashable] = ()
    ancillas: int = 0  # So many more qubits may be taken.
    preserve: Preserve = Preserve.UNITARY
    in_place: bool = False  # Qubits stay where they are, and nothing is routed.
    keeps_subcircuits: bool = False
    is_careful: bool = False  # Nothing is shortened, and more decompositions are checked.

    def compiled(
        self,
        circuit: cirq.AbstractCircuit,
        qubits: Iterable[cirq.Qid] | None = None,
        budget_for: BudgetFor = lambda chip, size: Budget(),
    ) -> Outcome:
        pinning = Pinning.of(self.target, sorted(circuit.all_qubits()), qubits, self.in_place)
        with paused_collector():
            given, size = [*circuit.all_operations()], len(pinning.qubits)
            if not self.keeps_subcircuits:
                given = [*unrolled(given, self.tags_to_ignore)]
            operations = given
            ledger = Ledger(budget_for(pinning.chip, size), self.target.objective.is_spectral)
            if self.ancillas:
                operations, pinning = self._with_ancillas(given, pinning, ledger)
            job = _Job(given, operations, size, pinning, self._spacing(circuit), ledger)
            try:
                return self._attempt(job)
            except ArithmeticError:
                outcome = attrs.evolve(self, is_careful=True)._attempt(job)
        warn("The shortest circuit failed its check, so a longer one was made. Please report this.")
        return outcome

    def _attempt(self, job: _Job) -> Outcome:
        program, chip, limit = self._lowered(job)
        program = run(program.objective.pipeline(self.is_careful), program, self.settings)
        assembly = Assembly(program, chip, self.target, self.settings)
        check(assembly, [job.given, job.operations], job.pinning.qubits, limit)
        return self._outcome(job, assembly)

    def _lowered(self, job: _Job) -> tuple[Program, Chip, float]:
        """The program, the chip that it is to be placed on, and the rounding that it may gather."""
        target, pinning, size = self.target, job.pinning, len(job.pinning.qubits)
        lowering = self._lowering(pinning, job.ledger)
        ops = lowering.program(job.operations, is_fresh=not target.is_loop_body)
        ops = lowering.expanded(ops, size)
        for name in sorted(lowering.dropped):
            warn(
                f"{target.name} has no {name}, so the program's {name}s were dropped. Choose "
                "another target if they matter."
            )
        repairs = len(job.operations) * lowering.repair
        limit = tolerances.program_error_limit(_widths(ops), repairs)
        phase = math.prod(
            op.matrix.item() for op in ops if not op.wires and isinstance(op, MatrixOp)
        )
        ops = [op for op in ops if op.wires or not isinstance(op, MatrixOp)]
        ops, readout = with_measurements_sorted(ops, size, target, job.spacing)

        chip, places = pinning.settled(ops)
        ledger = job.ledger
        if not target.is_loop_body and not ledger.is_spectral:
            angle = _rounding_angle(ops)
            budget = attrs.evolve(ledger.budget, rounding=math.sin(angle) ** 2)
            ledger = attrs.evolve(ledger, budget=budget, angle=angle)
        results = (op.keys - {RECORD} for op in ops + readout)
        if self.preserve is Preserve.OUTCOMES and not any(results):
            raise ValueError(
                'The program measures nothing, so preserve="outcomes" would leave no gate. Add its '
                'measurements, or pass preserve="state".'
            )
        inputs = job.num_qubits if self.preserve is Preserve.UNITARY else 0
        contract = Contract(
            preserve=self.preserve,
            zeros=frozenset([*lowering.zeros, *range(inputs, size)]),
            is_clifford=self.settings.entangler is CZ and are_cliffords(ops),
        )
        program = Program.of(
            ops, size, target.objective, chip.hardware,
            places=places, contract=contract, readout=readout, phase=phase, ledger=ledger,
        )  # fmt: skip
        if self.in_place and places:
            program = attrs.evolve(program, coupling=chip.hardware.coupling.restricted(places))
        return program, chip, limit

    def _outcome(self, job: _Job, assembly: Assembly) -> Outcome:
        program, patch = assembly.program, assembly.patch
        others = (op for op in program.ops + program.readout if type(op) is not MatrixOp)
        keys = {key for op in others for key in op.keys}
        operations, readout = assembly.operations, assembly.readout if keys else None
        circuit = self.target.finished(operations, readout, patch, job.spacing, RECORD in keys)
        qubits = job.pinning.qubits[: job.num_qubits]
        starts, ends = ([patch.qubits[w] for w in wires] for wires in (program.start, program.end))
        return Outcome(
            circuit,
            patch,
            dict(zip(qubits, starts, strict=False)),
            dict(zip(qubits, ends, strict=False)),
            dict(zip(starts, ends, strict=True)),
            tuple(starts[len(qubits) : len(job.pinning.qubits)]),
            assembly.phase,
            program.ledger.infidelity,
            program.ledger.kind.value,
        )

    def _with_ancillas(
        self, operations: list[cirq.Operation], pinning: Pinning, ledger: Ledger
    ) -> tuple[list[cirq.Operation], Pinning]:
        free = pinning.free_ancillas(min(self.ancillas, MAX_PROGRAM_QUBITS))
        keys = {key.name for op in operations for key in keys_touched(op)}
        price = functools.partial(self._price, ledger=ledger)
        table = functools.partial(self._permutation, lowering=self._lowering(pinning, ledger))
        allocator = Allocator(self.target.takes, keys)
        ancillas = Ancillas(free, allocator, price, table, self.tags_to_ignore)
        operations = ancillas.spent(operations)
        self.settings.cache.lacks_ancilla = False  # Gates were priced without their ancillas too.
        used = {qubit for op in operations for qubit in op.qubits}
        return operations, pinning.with_ancillas([qubit for qubit in free if qubit in used])

    def _permutation(
        self, op: cirq.Operation, clean: int, lowering: Lowering
    ) -> list[MatrixOp] | None:
        ops = lowering.permutation(op, False, clean)
        return cast(list[MatrixOp] | None, ops and lowering.expanded(ops, len(op.qubits) + clean))

    def _price(self, operations: list[cirq.Operation], ledger: Ledger) -> Price | None:
        """The estimated cost of the operations alone and all-to-all, or None if refused."""
        qubits = sorted({qubit for op in operations for qubit in op.qubits})
        gate_set = attrs.evolve(self.target, chip=None, device=None)
        lowering = self._lowering(Pinning.of(gate_set, qubits, None, False), ledger)
        try:
            ops = lowering.exact(lowering.program(operations, is_fresh=False), len(qubits))
        except UnsupportedOperationError:
            return None
        return estimate(lowering.part(ops, len(qubits)), self.settings)

    def _lowering(self, pinning: Pinning, ledger: Ledger) -> Lowering:
        return Lowering(
            pinning.target,
            self.settings,
            self.atol,
            self.tags_to_ignore,
            self._body,
            pinning,
            ledger,
            self.keeps_subcircuits,
            self.is_careful,
        )

    def _spacing(self, circuit: cirq.AbstractCircuit) -> Spacing | None:
        if not self.in_place or not (tags := self.tags_to_ignore):
            return None
        return Spacing.of(
            circuit if self.keeps_subcircuits else unrolled_moments(circuit, tags), tags
        )

    def _body(self, circuit: cirq.AbstractCircuit) -> cirq.Circuit:
        """Compiles the inside of a loop. It is exact, since it may run any number of times."""
        target = attrs.evolve(self.target, is_loop_body=True)
        compiler = attrs.evolve(self, target=target, ancillas=0, preserve=Preserve.UNITARY)
        try:
            return compiler.compiled(circuit).circuit
        except NeedsBudgetError:
            raise ValueError(
                "The inside of a loop or of a kept subcircuit gets none of the budget, and no "
                "exact Clifford+T circuit was found for it. Give the loop a fixed number of "
                "repetitions and leave out deep=True, or compile the inside by itself first."
            ) from None


def _rounding_angle(ops: list[Op]) -> float:
    """How far the program moves at most, if each state is made only to within its rounding."""
    plain = (op.op if isinstance(op, Conditional) else op for op in ops)
    return sum(math.asin(op.rounding**0.5) for op in plain if isinstance(op, Preparation))


def _widths(ops: list[Op]) -> list[int]:
    """The qubits of each gate that the ops become. A long rotation becomes a ladder of pairs."""
    # The limit serves only programs that are simulated, and would overflow for a very wide op.
    widths = [
        min(len(op.wires), MAX_SIMULATED_QUBITS) for op in ops if type(op) is not PauliRotation
    ]
    return widths + [2] * sum(2 * len(op.wires) for op in ops if type(op) is PauliRotation)

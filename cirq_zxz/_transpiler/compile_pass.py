"""The Qiskit pass that shortens, places and routes, and its place among Qiskit's own."""

import contextlib
import itertools
import math
from typing import Any

import attrs
import cirq
from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    PassManager,
    StagedPassManager,
    TransformationPass,
    generate_preset_pass_manager,
)
from qiskit.transpiler import Target as QiskitTarget

from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.request import Request
from cirq_zxz._compile.compiler import Compiler, Outcome
from cirq_zxz._core import tolerances
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.fault_tolerance.approximation import NeedsBudgetError
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._emit.moments import circuit_of
from cirq_zxz._targets.chip import Chip, t_count
from cirq_zxz._targets.target import NoRoomError, Target
from cirq_zxz._targets.warning import warn
from cirq_zxz._transpiler.backends import Backend
from cirq_zxz._transpiler.layouts import checked_places
from cirq_zxz._transpiler.placeholders import Pause
from cirq_zxz._transpiler.reader import Reader
from cirq_zxz._transpiler.writer import Written, to_qiskit

_PHASE = "cirq_zxz_phase"


@attrs.frozen(eq=False)
class Options:
    effort: Effort
    seed: int
    infidelity: float | None
    preserve: Preserve
    initial_layout: Any

    def exact(self) -> "Options":
        return attrs.evolve(self, infidelity=0.0, preserve=Preserve.UNITARY)


class CompileProgram(TransformationPass):
    def __init__(self, backend: Any, options: Options) -> None:
        super().__init__()
        self._target = backend if isinstance(backend, QiskitTarget) else backend.target
        self._options = options

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        source, options = dag_to_circuit(dag, copy_operations=False), self._options
        size = self._target.num_qubits or source.num_qubits
        if source.num_qubits > size:
            raise ValueError(
                f"The circuit has {source.num_qubits} qubits, but the backend has only {size}. "
                "Choose a larger backend."
            )
        backend = Backend(self._target)
        places = checked_places(options.initial_layout, source, size)
        reader = Reader(source, options.infidelity != 0)
        is_routed_here = backend.graph is not None and not (backend.is_discrete or reader.unknown)
        method = _on_best_device if is_routed_here else _routed_by_qiskit
        circuit, layout, phases, outcome = method(reader, backend, options, places)
        layout.write_into_property_set(self.property_set)
        # A mean over all inputs says only roughly what happens after unknown instructions.
        is_rough = reader.unknown and outcome.infidelity and options.preserve is Preserve.UNITARY
        self.property_set["infidelity"] = outcome.infidelity
        self.property_set["infidelity_kind"] = "estimate" if is_rough else outcome.infidelity_kind
        self.property_set[_PHASE] = phases
        return circuit_to_dag(circuit, copy_operations=False)


class RestorePhase(TransformationPass):
    """Qiskit's stages add to the phase for each gate, which is slow once it is a long formula."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        dag.global_phase = sum(self.property_set[_PHASE], dag.global_phase)
        # Qiskit cannot hash a negative phase whose parameters have all cancelled.
        with contextlib.suppress(AttributeError, TypeError):
            dag.global_phase -= dag.global_phase.numeric(strict=False) // math.tau * math.tau
        return dag


def with_qiskit_stages(backend: Any, options: Options) -> StagedPassManager:
    """Our pass, and then those of Qiskit's level 1, which translate and merge one-qubit gates."""
    manager = _preset(1, backend, options.seed)
    manager.pre_init = manager.init = manager.routing = None
    manager.layout = PassManager([CompileProgram(backend, options)])
    manager.post_optimization = PassManager([RestorePhase()])
    return manager


def _all_to_all(reader: Reader, backend: Backend, options: Options) -> Written:
    """On the circuit's own qubits. The blocks of control flow are exact, since they may repeat."""

    def block(body: QuantumCircuit) -> QuantumCircuit:
        circuit, _, phases, _ = _all_to_all(
            Reader(body, False, is_block=True), backend, options.exact()
        )
        circuit.global_phase = sum(phases)
        return circuit

    if reader.unknown and options.preserve is Preserve.OUTCOMES:
        options = attrs.evolve(options, preserve=Preserve.STATE)  # It may hide measurements.
    is_clifford = backend.is_discrete and not {"t", "tdg"} & {*backend.target.operation_names}
    places = [*range(len(reader.qubits))]
    with contextlib.suppress(*[NeedsBudgetError] * is_clifford):
        outcome = _compiled(reader, backend.gate_set(), options, places)
        if not is_clifford or not t_count(outcome.circuit):
            return to_qiskit(reader, outcome, backend, places, block)
    raise ValueError(
        "The backend has only Clifford gates, and the circuit needs others. Choose a backend with "
        "T gates or rotations."
    )


def _routed_by_qiskit(
    reader: Reader, backend: Backend, options: Options, places: list[int] | None
) -> Written:
    """Qiskit only places and routes, since its other stages round small angles away."""
    written, size = _all_to_all(reader, backend, options), len(reader.qubits)
    if backend.graph is None:
        wires = range(backend.target.num_qubits or size)
        usable = (wire for wire in wires if backend.usable(wire, reader.needs))
        if (places := places or [*itertools.islice(usable, size)]) == [*range(len(places))]:
            return written
    elif reader.unknown:
        warn(f"The circuit has {reader.unknown}, so Qiskit's own level 3 placed and routed it.")
    manager = _preset(3, backend.target, options.seed, initial_layout=places)
    stages = {"layout": manager.layout, "routing": manager.routing}
    routed = StagedPassManager(stages, **stages).run(written.circuit)
    if backend.graph is None or backend.is_discrete:
        return written._replace(circuit=routed, layout=routed.layout)

    # Once more and in place, so that the swaps merge with their neighbours.
    reader, qubits = Reader(routed, False), cirq.LineQubit.range(routed.num_qubits)
    gates = (op.qubits for op in reader.operations if not isinstance(op.gate, Pause))
    names = dict(zip(reader.qubits.values(), qubits, strict=True))
    chip = Chip.of(qubits, {(names[own[0]], names[own[1]]): 0 for own in gates if len(own) == 2})
    target, exact = attrs.evolve(backend.gate_set(), chip=chip), options.exact()
    outcome = _compiled(reader, target, exact, [*range(len(qubits))], in_place=True)
    circuit, _, phases, _ = to_qiskit(reader, outcome, backend, None, lambda body: body)
    return Written(circuit, routed.layout, written.phases + phases, written.outcome)


def _on_best_device(
    reader: Reader, backend: Backend, options: Options, places: list[int] | None
) -> Written:
    """Couplings and qubits that are out of order are used only if the circuit needs them."""
    working, whole = backend.devices(reader.needs)
    outcomes = []
    for target in working:
        with contextlib.suppress(NoRoomError):
            outcomes.append(_compiled(reader, target, options, places))
    outcomes = outcomes or [_compiled(reader, whole, options, places)]
    written = (to_qiskit(reader, outcome, backend, places, None) for outcome in outcomes)
    return min(written, key=lambda own: own.circuit.num_nonlocal_gates())


def _compiled(
    reader: Reader,
    target: Target,
    options: Options,
    places: list[int] | None,
    in_place: bool = False,
) -> Outcome:
    program = circuit_of([op] for op in reader.operations)
    used, pairs = program.all_qubits(), zip(reader.qubits.values(), places or (), strict=False)
    qubits = [cirq.LineQubit(place) for qubit, place in pairs if qubit in used] or None
    request = Request(target, options.effort, options.seed, options.infidelity)
    with progress_bar(None) as report:
        # Qiskit's layout covers all of the backend's qubits, so spare ones cost nothing.
        settings = Settings(
            target.entangler.core, options.effort, options.seed, report, may_add_spares=True
        )
        compiler = Compiler(
            target, settings, tolerances.DEFAULT_ATOL, (), 0, options.preserve, in_place
        )
        return compiler.compiled(program, qubits, request.budget)


def _preset(level: int, backend: Any, seed: int, **options: Any) -> StagedPassManager:
    options["target" if isinstance(backend, QiskitTarget) else "backend"] = backend
    return generate_preset_pass_manager(level, seed_transpiler=seed, **options)

"""The two ways onto a backend: by our router, or by Qiskit's for what ours cannot take."""

import contextlib
import itertools
from collections.abc import Sequence
from typing import Any

import attrs
import cirq
from qiskit.circuit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import StagedPassManager, generate_preset_pass_manager
from qiskit.transpiler import Target as QiskitTarget

from cirq_zxz._api.request import Request
from cirq_zxz._compiler.compiler import Outcome
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._devices.chip import Chip, Pair, t_count
from cirq_zxz._devices.moments.moments import circuit_of
from cirq_zxz._devices.target import NoRoomError, Target
from cirq_zxz._devices.warning import warn
from cirq_zxz._passes.clifford_t.approximation import NeedsBudgetError
from cirq_zxz._qiskit.backends import Backend
from cirq_zxz._qiskit.layouts import layout_of
from cirq_zxz._qiskit.loops import check_jumps
from cirq_zxz._qiskit.placeholders import Pause
from cirq_zxz._qiskit.reader import Reader
from cirq_zxz._qiskit.writer import Written, to_qiskit

_ONLY_CLIFFORDS = (
    "The backend has only Clifford gates, and the circuit needs others. Choose a backend with T "
    "gates or rotations."
)


@attrs.frozen(eq=False)
class Options:
    effort: Effort
    seed: int
    infidelity: float | None
    preserve: Preserve
    initial_layout: Any

    def exact(self) -> "Options":
        return attrs.evolve(self, infidelity=0.0, preserve=Preserve.UNITARY)


def on_backend(
    reader: Reader, backend: Backend, options: Options, places: list[int] | None
) -> Written:
    """Compiles a circuit for the backend. With `places`, its qubits start there."""
    if backend.graph is None or backend.is_discrete or reader.unknown:
        return _routed_by_qiskit(reader, backend, options, places)
    # Couplings and qubits that are out of order are used only if the circuit needs them.
    working, whole = backend.devices(reader.needs)
    outcomes, written, source = [], [], reader.source
    for target in working:
        with contextlib.suppress(NoRoomError):
            outcomes.append(_compiled(reader, target, options, places))
    for outcome in outcomes or [_compiled(reader, whole, options, places)]:
        physical = QuantumRegister(backend.target.num_qubits, "q")
        circuit = QuantumCircuit(physical, source.clbits, *source.cregs, name=source.name)
        circuit.metadata, layout = source.metadata, layout_of(reader, outcome, circuit, places)
        written.append(to_qiskit(reader, outcome, backend, circuit, layout, range(len(physical))))
    return min(written, key=lambda own: own.circuit.num_nonlocal_gates())


def _routed_by_qiskit(
    reader: Reader, backend: Backend, options: Options, places: list[int] | None
) -> Written:
    """Compiles, and has Qiskit place and route. Its other stages round small angles away."""
    wires = range(len(reader.qubits))
    written = _unrouted(reader, backend, options, wires, is_placed=False)
    if backend.graph is None:
        every = range(backend.target.num_qubits or len(wires))
        usable = (wire for wire in every if backend.usable(wire, reader.needs))
        if (places := places or [*itertools.islice(usable, len(wires))]) == [*range(len(places))]:
            return written
    elif reader.unknown:
        warn(f"The circuit has {reader.unknown}, so Qiskit's own level 3 placed and routed it.")
    manager = preset(3, backend.target, options.seed, initial_layout=places)
    stages = {"layout": manager.layout, "routing": manager.routing}
    routed = StagedPassManager(stages, **stages).run(written.circuit)
    check_jumps(routed)
    if backend.graph is None or backend.is_discrete:
        return written._replace(circuit=routed, layout=routed.layout)
    # A second pass merges the swaps with their neighbours, and picks the gates that work.
    wires = range(routed.num_qubits)
    again = _unrouted(Reader(routed, False), backend, options.exact(), wires, is_placed=True)
    return Written(again.circuit, routed.layout, written.phases + again.phases, written.outcome)


def _unrouted(
    reader: Reader, backend: Backend, options: Options, places: Sequence[int], *, is_placed: bool
) -> Written:
    """Compiles without moving a qubit. A circuit that `is_placed` keeps to its own pairs."""

    def block(body: QuantumCircuit, own: list[int]) -> QuantumCircuit:
        # It is exact, since it may run any number of times.
        inner = Reader(body, False, is_block=True)
        circuit, _, phases, _ = _unrouted(inner, backend, options.exact(), own, is_placed=is_placed)
        circuit.global_phase = sum(phases)
        return circuit

    if reader.unknown and options.preserve is Preserve.OUTCOMES:
        options = attrs.evolve(options, preserve=Preserve.STATE)  # It may hide measurements.
    target = backend.gate_set()
    if is_placed:
        names = dict(zip(reader.qubits.values(), map(cirq.LineQubit, places), strict=True))
        gates = (op.qubits for op in reader.operations if not isinstance(op.gate, Pause))
        pairs: dict[Pair, float] = {(names[own[0]], names[own[1]]): 0 for own in gates if own[1:]}
        target = attrs.evolve(target, chip=Chip.of([*names.values()], pairs))
    try:
        outcome = _compiled(reader, target, options, places, is_placed)
    except NeedsBudgetError as error:
        raise (ValueError(_ONLY_CLIFFORDS) if backend.has_only_cliffords else error) from None
    if backend.has_only_cliffords and t_count(outcome.circuit):
        raise ValueError(_ONLY_CLIFFORDS)
    circuit = reader.source.copy_empty_like()
    circuit.global_phase, layout = 0, layout_of(reader, None, circuit, None)
    return to_qiskit(reader, outcome, backend, circuit, layout, places, block)


def _compiled(
    reader: Reader,
    target: Target,
    options: Options,
    places: Sequence[int] | None,
    in_place: bool = False,
) -> Outcome:
    program = circuit_of([op] for op in reader.operations)
    used, pairs = program.all_qubits(), zip(reader.qubits.values(), places or (), strict=False)
    qubits = [cirq.LineQubit(place) for qubit, place in pairs if qubit in used] or None
    request = Request(target, options.effort, options.seed, options.infidelity)
    # Qiskit's layout covers all of the backend's qubits, so spare ones cost nothing.
    return request.compiled(
        program, qubits, may_add_spares=True, preserve=options.preserve, in_place=in_place
    )


def preset(level: int, backend: Any, seed: int, **options: Any) -> StagedPassManager:
    options["target" if isinstance(backend, QiskitTarget) else "backend"] = backend
    return generate_preset_pass_manager(level, seed_transpiler=seed, **options)

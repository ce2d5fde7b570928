"""From Qiskit's `Target` to ours."""

import itertools

import cirq
import qiskit.transpiler

from cirq_zxz._emit.native_gates import NATIVE_GATES, PARTIAL_CZ
from cirq_zxz._targets.calibration import DEAD
from cirq_zxz._targets.chip import Chip, Pair
from cirq_zxz._targets.target import Target

_ONE_QUBIT_PULSES = "sx", "x", "rx", "r", "u", "u3"


def target_of(backend: qiskit.transpiler.Target, size: int) -> Target:
    """On `size` qubits. CZ stands for any fixed entangler, which Qiskit then translates it to."""
    two_qubit = [
        name
        for name in backend.operation_names
        if isinstance(gate := backend.operation_from_name(name), qiskit.circuit.Gate)
        and gate.num_qubits == 2
    ]
    graph = backend.build_coupling_map()
    edges = itertools.combinations(range(size), 2) if graph is None else graph.get_edges()
    pairs = sorted({tuple(sorted(edge)) for edge in edges})
    has_rzz = "rzz" in two_qubit and all(
        backend.instruction_supported("rzz", pair)
        or backend.instruction_supported("rzz", pair[::-1])
        for pair in pairs
    )

    def error(names: list[str] | tuple[str, ...], *places: tuple[int, ...]) -> float:
        """The least that any of those instructions has. An unknown one counts as zero."""
        found = (backend[name].get(at) for name in names if name in backend for at in places)
        return min((own.error for own in found if own and own.error is not None), default=0.0)

    # Qiskit gives average infidelities, which are d/(d + 1) of our process infidelities.
    qubits = cirq.LineQubit.range(size)
    errors: dict[Pair, float] = {
        (qubits[a], qubits[b]): min(5 / 4 * error(two_qubit, (a, b), (b, a)), 1) for a, b in pairs
    }
    pulses = [min(3 / 2 * error(_ONE_QUBIT_PULSES, (wire,)), 1) for wire in range(size)]
    readout = [error(["measure"], (wire,)) for wire in range(size)]
    rest = pulses if any(errors.values()) else None, readout
    dead = {qubit for qubit, own in zip(qubits, pulses, strict=True) if own >= DEAD}
    alive = {(a, b): own for (a, b), own in errors.items() if own < DEAD and not dead & {a, b}}
    return Target(
        "the backend",
        PARTIAL_CZ if has_rzz else NATIVE_GATES["cz"],
        "phased_xz",
        Chip.of(qubits, errors, *rest),
        healthy=Chip.of(qubits, alive, *rest) if len(alive) < len(errors) else None,
    )

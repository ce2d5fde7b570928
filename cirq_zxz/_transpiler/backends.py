"""From Qiskit's `Target` to ours."""

import itertools
from collections.abc import Sequence

import cirq
import qiskit.transpiler

from cirq_zxz._emit.native_gates import NATIVE_GATES, PARTIAL_CZ
from cirq_zxz._targets.calibration import DEAD, filled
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

    def errors_of(
        names: Sequence[str], places: Sequence[Sequence[tuple[int, ...]]], factor: float
    ) -> list[float]:
        """For each list of places, the lowest error that those instructions have on one of them."""
        known = {}
        for index, own in enumerate(places):
            found = (backend[name].get(at) for name in names if name in backend for at in own)
            if rates := [each.error for each in found if each and each.error is not None]:
                known[index] = factor * min(rates)
        return [*filled(known, range(len(places))).tolist()]

    # Qiskit gives average infidelities, which are d/(d + 1) of our process infidelities.
    qubits, alone = cirq.LineQubit.range(size), [[(wire,)] for wire in range(size)]
    rates = errors_of(two_qubit, [[pair, pair[::-1]] for pair in pairs], 5 / 4)
    errors: dict[Pair, float] = {
        (qubits[a], qubits[b]): rate for (a, b), rate in zip(pairs, rates, strict=True)
    }
    pulses, readout = errors_of(_ONE_QUBIT_PULSES, alone, 3 / 2), errors_of(["measure"], alone, 1)
    rest = pulses if any(rates) else None, readout
    dead = {qubit for qubit, own in zip(qubits, pulses, strict=True) if own >= DEAD}
    alive = {(a, b): own for (a, b), own in errors.items() if own < DEAD and not dead & {a, b}}
    return Target(
        "the backend",
        PARTIAL_CZ if has_rzz else NATIVE_GATES["cz"],
        "phased_xz",
        Chip.of(qubits, errors, *rest),
        healthy=Chip.of(qubits, alive, *rest) if len(alive) < len(errors) else None,
    )

"""A matrix as a Qiskit circuit of U gates, and of CZ or RZZ gates."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.circuit.sweep import swept
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.entanglers.zz import ZZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.euler import phase_factor, u_angles, zxz_exponents
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._input.options import checked_count, checked_effort, checked_infidelity
from cirq_zxz._input.quoting import quoted
from cirq_zxz._synthesis.engine.solve import solve
from cirq_zxz._synthesis.strategies.problem import Problem

_DEFAULTS = {"effort": "auto", "seed": 0, "max_infidelity": 0.0}


def synthesized(
    matrix: Any,
    config: Mapping[str, Any],
    edges: Iterable[tuple[int, int]] | None,
    qubits: Sequence[int],
    has_rzz: bool,
) -> DAGCircuit:
    """The matrix as a circuit with its phase. As in Qiskit, qubit 0 is the least significant."""
    if unknown := [key for key in config if key not in _DEFAULTS]:
        raise ValueError(
            f"The zxz plugin has no option {quoted(unknown[0])}. Choose from: "
            f"{', '.join(_DEFAULTS)}."
        )
    options = {**_DEFAULTS, **config}
    effort, seed = checked_effort(options["effort"]), checked_count(options["seed"], "seed")
    if (infidelity := checked_infidelity(options["max_infidelity"])) is None:
        raise ValueError("The zxz plugin reads no calibration. Give max_infidelity as a number.")
    unitary = Unitary.of(np.array(matrix, complex), tolerances.DEFAULT_ATOL)
    n, entangler, budget = unitary.num_qubits, ZZ if has_rzz else CZ, Budget(infidelity)
    coupling = Coupling.complete(n) if edges is None else _coupling_among(qubits, edges)
    hardware, repair = Hardware.ideal(coupling), unitary.repair
    problem = Problem(unitary.matrix, hardware, entangler, effort, seed, budget, repair=repair)
    gates = solve(problem).gates.on(range(n)[::-1])
    return circuit_to_dag(_circuit(swept(Layers.of(gates, n))))


def _coupling_among(qubits: Sequence[int], edges: Iterable[tuple[int, int]]) -> Coupling:
    """The couplings among the gate's qubits, with its last as wire 0.

    If they are not connected, they have not been placed yet. Most devices hold a line, on which
    routing then adds nothing.
    """
    wires = {qubit: wire for wire, qubit in enumerate(reversed(qubits))}
    pairs = [(wires[a], wires[b]) for a, b in edges if a in wires and b in wires]
    own = Coupling.of(len(wires), pairs)
    return own if own.connects(range(len(wires))) else Coupling.line(len(wires))


def _circuit(layers: Layers) -> QuantumCircuit:
    a, b, c, phases = zxz_exponents(layers.slots)
    # Each gate is its U times a phase of b/2 half turns.
    phase = np.angle(phase_factor(np.concatenate([phases, b / 2])))
    circuit = QuantumCircuit(layers.num_wires, global_phase=float(phase))
    wires = layers.slot_wires.tolist()
    for slot, (theta, phi, lam) in enumerate(u_angles(a, b, c).tolist()):
        if max(theta, abs(math.remainder(phi + lam, 2 * math.pi))) > layers.tolerance:
            circuit.u(theta, phi, lam, wires[slot])
        if slot < 2 * len(layers.kinds) and slot & 1:
            if layers.kinds[slot // 2] == CZ.kind:
                circuit.cz(wires[slot - 1], wires[slot])
            else:
                circuit.rzz(2 * float(layers.angles[slot // 2]), wires[slot - 1], wires[slot])
    return circuit

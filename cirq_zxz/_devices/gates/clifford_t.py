"""Exact rotations and sequences of T gates as Cirq's H, S, T, Pauli and CNOT gates."""

from collections.abc import Sequence

import cirq

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import Multiplexor, Op
from cirq_zxz._devices.gates.epochs import Emission, Emitted
from cirq_zxz._methods.pauli.rotations import Rotation, Rotations
from cirq_zxz._methods.t_sequences.gates import Gate, GateWriter

# By their names in OpenQASM.
CLIFFORD_T_GATES: dict[str, cirq.Gate] = {
    "h": cirq.H,
    "s": cirq.S,
    "sdg": cirq.S**-1,
    "t": cirq.T,
    "tdg": cirq.T**-1,
    "x": cirq.X,
    "y": cirq.Y,
    "z": cirq.Z,
    "cx": cirq.CNOT,
}


def clifford_t_operations(ops: list[Op], emission: Emission) -> Emitted:
    qubits = emission.qubits
    rotations, writer = Rotations.of(ops), GateWriter()
    require_accuracy(rotations.is_inexact, 0, "the angles of a Clifford+T circuit")
    operations: list[cirq.Operation] = []
    made: dict[Gate, cirq.Operation] = {}

    def write(wires: Sequence[int]) -> None:
        for gate in writer.taken(wires):
            if gate not in made:
                made[gate] = CLIFFORD_T_GATES[gate[0]].on(*(qubits[wire] for wire in gate[1]))
            operations.append(made[gate])

    for _, item in rotations.items():
        if isinstance(item, Rotation) and item.q:
            writer.rotate_pair(*item)
        elif isinstance(item, Rotation):
            writer.rotate(item.a, item.p, item.turns)
        elif isinstance(item, Multiplexor):
            assert item.steps is not None
            writer.multiplex(item.wires[0], item.wires[-1], item.steps)
        else:
            write(item.wires)
            operations += emission.other(item)
    write(rotations.wires)
    return operations, rotations.phase * writer.phase

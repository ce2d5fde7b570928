"""One level of the decomposition, as a circuit that people can read."""

from collections.abc import Iterable, Sequence
from typing import Any

import cirq

from cirq_zxz._core import tolerances
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import walsh_transform, wire_bit
from cirq_zxz._gates.multiplexor_gate import MultiplexorGate
from cirq_zxz._gates.zxz_gate import ZXZGate
from cirq_zxz._input.matrix import checked_unitary
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._methods.parity.gray import gray_tour
from cirq_zxz._zxz.factor import level_factors


def block_zxz_step(
    matrix: Any, qubits: Iterable[cirq.Qid] | None = None, *, atol: float = tolerances.DEFAULT_ATOL
) -> cirq.Circuit:
    """One level of the block-ZXZ decomposition, before its optimisation.

    In time order: a smaller `ZXZGate`, a multiplexed Rz on the first qubit, H, the central
    `MultiplexorGate`, H, another multiplexed Rz and another smaller `ZXZGate`. Each multiplexed Rz
    has 2^(n-1) CNOTs and as many `cirq.rz` rotations (in radians). The circuit equals the matrix
    with its global phase. A one-qubit matrix has no smaller level, and gives its rotations.

    >>> import cirq, cirq_zxz
    >>> step = cirq_zxz.block_zxz_step(cirq.testing.random_unitary(8, random_state=1))
    >>> sum(op.gate == cirq.CNOT for op in step.all_operations())
    8

    Args:
        matrix: A unitary, in any form that `ZXZGate` takes.
        qubits: Its qubits, the most significant first. The default is `LineQubit.range(n)`.
        atol: As for `ZXZGate`.

    Raises:
        ValueError: The matrix is no unitary on 1 to 12 qubits, or the qubits do not fit it.
    """
    unitary = checked_unitary(matrix, atol)
    n = unitary.num_qubits
    wires = checked_qubits(cirq.LineQubit.range(n) if qubits is None else qubits, n)
    if n == 1:
        return cirq.Circuit(cirq.decompose_once_with_qubits(ZXZGate(unitary.matrix), wires))

    w, first, u0, u1, last, v = (stack[0] for stack in level_factors(unitary.matrix[None]))
    return cirq.Circuit(
        ZXZGate(w, name="W").on(*wires[1:]),
        _multiplexed_rz(first, wires),
        cirq.H(wires[0]),
        MultiplexorGate(u0, u1).on(*wires),
        cirq.H(wires[0]),
        # Mirrored, so that a CNOT stands beside this Hadamard too.
        _multiplexed_rz(last, wires)[::-1],
        ZXZGate(v, name="V").on(*wires[1:]),
    )


def _multiplexed_rz(phases: Array, qubits: Sequence[cirq.Qid]) -> list[cirq.Operation]:
    n, half = len(qubits), len(phases)
    angles = -2 * walsh_transform(phases) / half
    tour = gray_tour(Coupling.complete(n), 0, range(half, 2 * half), CZ, closed=True)
    operations, parity = [], 0
    for control, _ in (pair for move in tour for pair in move.cnots()):
        operations += [cirq.rz(angles[parity]).on(qubits[0]), cirq.CNOT(qubits[control], qubits[0])]
        parity ^= wire_bit(control, n)
    return operations

"""Free-fermion unitaries, such as orbital rotations and XY or Ising chains, in n(n - 1) CZ.

The rotation of the Majorana operators is read off the dense matrix, for `_methods/fermions`.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import schur

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp, applied, inverted
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import ID, XYZ, X, Y, Z, basis_of
from cirq_zxz._core.linalg.stacks import (
    Array,
    apply_gate,
    dagger,
    nearest_unitary,
    probe_states,
    qubit_count,
)
from cirq_zxz._core.linalg.walsh import parity_signs, wire_bit
from cirq_zxz._core.two_qubit.native import gates_of
from cirq_zxz._methods.fermions.givens import as_op, rotation_gates


def fermion_gates(matrix: Array, tolerance: float) -> GateList | None:
    """A circuit along the order of the Jordan-Wigner strings, if the matrix is of that kind."""
    probe, window = probe_states(len(matrix), 1), _window(matrix, tolerance)
    for frame, order, rotation in _forms(matrix, window):
        ops = inverted(frame) + [op.on(order) for op in _givens(rotation, window)] + frame
        made, image = applied(ops, probe), matrix @ probe
        phase = np.exp(1j * np.angle(np.vdot(made, image)))
        if np.linalg.norm(phase * made - image) <= 4 * window:
            return gates_of([*ops, MatrixOp((0,), phase * ID)], CZ)
    return None


def normal_modes(matrix: Array, tolerance: float) -> Iterator[list[MatrixOp]]:
    """Circuits that should take the basis states to eigenvectors, if the matrix is of that kind.

    In that basis the matrix is a Z rotation on each wire.
    """
    for frame, order, rotation in _forms(matrix, window := _window(matrix, tolerance)):
        yield [op.on(order) for op in _givens(schur(rotation)[1], window)] + frame


def _window(matrix: Array, tolerance: float) -> float:
    return tolerance + tolerances.NOISE * qubit_count(matrix)


def _forms(matrix: Array, window: float) -> Iterator[tuple[list[MatrixOp], list[int], Array]]:
    """One-qubit gates in whose frame the matrix looks free, and the results of `_rotation`."""
    signs, state = parity_signs(len(matrix) - 1, len(matrix)), probe_states(len(matrix), 1)[:, 0]
    # The product of one Pauli on every wire is the parity, which is kept or flipped.
    images = matrix @ np.stack([state, state[::-1], (signs * state)[::-1], signs * state], axis=1)
    kept = images[::-1, 0], (signs * images[:, 0])[::-1], signs * images[:, 0]
    for axis, image, wanted in zip(XYZ, images.T[1:], kept, strict=True):
        if min(np.linalg.norm(image - sign * wanted) for sign in (1, -1)) <= 4 * window:
            frame = [MatrixOp((wire,), basis_of(axis)) for wire in range(qubit_count(matrix))]
            if found := _rotation(matrix, frame, window):
                yield frame, *found


def _rotation(
    matrix: Array, frame: list[MatrixOp], window: float
) -> tuple[list[int], Array] | None:
    """The order of the wires, and R with U·γ_i·U† = Σ_j R[j, i]·γ_j, read off the vacuum."""
    n, d = qubit_count(matrix), len(matrix)
    undo = inverted(frame)
    bits = np.array([wire_bit(wire, n) for wire in range(n)])
    # A matrix that keeps the number of particles shows the order only on states that have some.
    starts = np.array([0, d // 3, d // 5 | 1, d // 2 + 1])
    states = (np.arange(d)[:, None] == starts).astype(complex)
    states = applied(undo, dagger(dagger(applied(frame, states)) @ matrix))
    is_leak = np.bitwise_count(np.arange(d)[:, None] ^ starts) != 1
    order: list[int] = []
    columns = []
    while len(order) < n:
        for wire in sorted(set(range(n)) - set(order)):
            moved = np.hstack([apply_gate(pauli, [wire], states) for pauli in (X, Y)])
            images = applied(undo, matrix @ applied(frame, moved)).reshape(d, 2, -1)
            # A Majorana operator flips one bit of a basis state. Any other string flips more.
            if np.linalg.norm(images * is_leak[:, None], axis=0).max() <= 4 * window:
                break
        else:
            return None
        order.append(wire)
        columns.append(images[bits, :, 0])
        states = apply_gate(Z, [wire], states)
    amplitudes = np.hstack(columns)[order]
    return order, nearest_unitary(
        np.stack([amplitudes.real, amplitudes.imag], 1).reshape(2 * n, -1)
    )


def _givens(rotation: Array, window: float) -> list[MatrixOp]:
    n, flips = len(rotation) // 2, []
    if np.linalg.det(rotation) < 0:  # X on the last wire changes the sign of the last Majorana.
        rotation, flips = rotation * np.r_[np.ones(2 * n - 1), -1], [MatrixOp((n - 1,), X)]
    return [*flips, *map(as_op, rotation_gates(rotation, window / n))]

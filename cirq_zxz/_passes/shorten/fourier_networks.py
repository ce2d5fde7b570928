"""Parity networks for a Fourier transform or a dense layer of ZZ rotations (arXiv:2501.14020).

Such a region has a diagonal gate on most pairs of its wires, which have an order. Each wire meets
the earlier ones, takes a one-qubit gate, and meets the later ones. Instead of two CNOTs for each
pair, wires hold the parities of pairs throughout. A Z rotation on such a wire is a ZZ rotation, and
an X rotation acts on a qubit while one wire alone depends on it.
"""

import itertools

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import CNOT, SWAP, MatrixOp, diagonal_op
from cirq_zxz._core.linalg.euler import zxz_exponents
from cirq_zxz._core.linalg.paulis import ID, PAULIS, X, Z, basis_of, exp_i
from cirq_zxz._core.linalg.stacks import Array, dagger, kron_pairs
from cirq_zxz._core.linalg.walsh import walsh_transform

_BASES = np.array([ID, *map(basis_of, PAULIS[1:])])


@attrs.frozen(eq=False)
class Region:
    wires: list[int]  # In the order in which they take their one-qubit gates.
    gates: list[MatrixOp]  # The two-qubit rotations.
    mixers: dict[int, Array]  # The one-qubit gate of each wire that has one.
    axes: dict[int, tuple[int, int]]  # Each wire's axis in its rotations before and after that.


def network_count(size: int, *, on_line: bool) -> int:
    return size**2 - 1 if on_line else (size + 2) * (size - 1) // 2


def network(region: Region, *, on_line: bool) -> list[MatrixOp]:
    """The circuit for a region. On a line it reverses the wires, and swaps then undo that."""
    n, index = len(region.wires), {wire: i for i, wire in enumerate(region.wires)}
    # Each gate is a ZZ rotation and Z rotations, and each mixer an X rotation between Z rotations.
    # The Z rotations move to the `first` and `last` gate of their wire.
    angles = np.zeros((n, n))
    (first, last), total = np.zeros((2, n)), 0.0
    early, late = _BASES[[region.axes[wire] for wire in region.wires]].swapaxes(0, 1)
    bases = kron_pairs(_BASES[[op.axes for op in region.gates]])
    diagonals = (dagger(bases) @ [op.matrix for op in region.gates] @ bases).diagonal(0, 1, 2)
    for op, parts in zip(region.gates, walsh_transform(np.angle(diagonals)) / 4, strict=True):
        i, j = (index[wire] for wire in op.wires)
        phase, on_j, on_i, both = parts.tolist()
        if i > j:
            i, j, on_i, on_j = j, i, on_j, on_i
        angles[i, j] += both
        first[j] += on_j
        last[i] += on_i
        total += phase
    x_rotations = {}
    for wire, mixer in region.mixers.items():
        i = index[wire]
        exponents = zxz_exponents(dagger(late[i]) @ mixer @ early[i])
        a, b, c, phase = (np.pi * float(exponent) for exponent in exponents)
        first[i] -= a / 2
        last[i] -= c / 2
        x_rotations[i], total = exp_i(-b / 2, X), total + phase + (a + b + c) / 2
    enter, leave = exp_i(first, Z) @ dagger(early), late @ exp_i(last, Z)
    leave[0] *= np.exp(1j * total)
    ops = [
        *(MatrixOp((i,), gate) for i, gate in enumerate(enter)),
        *(_on_line if on_line else _all_to_all)(exp_i(angles, Z), x_rotations),
        *(MatrixOp((i,), gate) for i, gate in enumerate(leave)),
    ]
    return [op.on(region.wires) for op in ops]


def _all_to_all(z_rotations: Array, x_rotations: dict[int, Array]) -> list[MatrixOp]:
    """Each wire in turn adds itself to the later ones, which then hold their parity with it."""
    ops = []
    for i in range(n := len(z_rotations)):
        ops += [MatrixOp((i,), x_rotations[i])] if i in x_rotations else []
        for j in range(i + 1, n):
            ops += MatrixOp((i, j), CNOT), diagonal_op((j,), z_rotations[i, j])
    return ops + [MatrixOp(pair, CNOT) for pair in itertools.pairwise(range(n))]


def _on_line(z_rotations: Array, x_rotations: dict[int, Array]) -> list[MatrixOp]:
    """Wires hold the parities of neighbours. Each qubit in turn passes all the later ones."""
    n = len(z_rotations)
    ladder = [MatrixOp((k + 1, k), CNOT) for k in range(n - 1)]
    ops = list(ladder)
    for i in range(n):
        ops += [MatrixOp((0,), x_rotations[i])] if i in x_rotations else []
        for k in range(n - 1 - i):
            ops.append(diagonal_op((k,), z_rotations[i, i + 1 + k]))
            ops += [MatrixOp((k, other), CNOT) for other in (k - 1, k + 1) if other >= 0]
    return ops + ladder[::-1] + [MatrixOp((k, n - 1 - k), SWAP) for k in range(n // 2)]

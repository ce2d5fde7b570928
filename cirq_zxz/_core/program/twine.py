"""Parity networks for a Fourier transform or a dense layer of ZZ rotations (arXiv:2501.14020).

Such a region has a diagonal gate on most pairs of its wires, which have an order. Each wire meets
the earlier ones, takes a one-qubit gate, and meets the later ones. Instead of two CNOTs for each
pair, wires hold the parities of pairs throughout. A Z rotation on such a wire is a ZZ rotation, and
an X rotation acts on a qubit while one wire alone depends on it.
"""

import itertools

import attrs
import numpy as np

from cirq_zxz._core.circuit.euler import zxz_exponents
from cirq_zxz._core.circuit.op import CNOT, SWAP, Op
from cirq_zxz._core.linalg.paulis import ID, X, Z, exp_i
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.linalg.walsh import walsh_transform


@attrs.frozen(eq=False)
class Region:
    wires: list[int]  # In their order.
    gates: list[Op]  # The diagonal ones.
    mixers: dict[int, Array]  # The one-qubit gate of each wire that has one.


def network_count(size: int, *, on_line: bool) -> int:
    return size**2 - 1 if on_line else (size + 2) * (size - 1) // 2


def network(region: Region, *, on_line: bool) -> list[Op]:
    """On a line, it ends with swaps that undo the reversal of the wires."""
    n, index = len(region.wires), {wire: i for i, wire in enumerate(region.wires)}
    angles = np.zeros((n, n))
    first, last = np.tile(ID, (2, n, 1, 1))
    for op in region.gates:
        i, j = (index[wire] for wire in op.wires)
        phase, on_j, on_i, both = walsh_transform(np.angle(op.unitary.diagonal())) / 4
        if i > j:
            i, j, on_i, on_j = j, i, on_j, on_i
        angles[i, j] += both
        last[i] = np.exp(1j * phase) * exp_i(on_i, Z) @ last[i]
        first[j] = exp_i(on_j, Z) @ first[j]
    tilts = {}
    for wire, mixer in region.mixers.items():
        a, b, c, phase = (np.pi * float(exponent) for exponent in zxz_exponents(mixer))
        i = index[wire]
        first[i] = exp_i(-a / 2, Z) @ first[i]
        tilts[i] = exp_i(-b / 2, X)
        last[i] = np.exp(1j * (phase + (a + b + c) / 2)) * exp_i(-c / 2, Z) @ last[i]
    ops = [
        *(Op((i,), gate, True) for i, gate in enumerate(first)),
        *(_on_line if on_line else _all_to_all)(exp_i(angles, Z), tilts),
        *(Op((i,), gate, True) for i, gate in enumerate(last)),
    ]
    return [op.on(region.wires) for op in ops]


def _all_to_all(turns: Array, tilts: dict[int, Array]) -> list[Op]:
    """Each wire in turn adds itself to the later ones, which then hold their parity with it."""
    ops = []
    for i in range(n := len(turns)):
        ops += [Op((i,), tilts[i])] if i in tilts else []
        for j in range(i + 1, n):
            ops += Op((i, j), CNOT), Op((j,), turns[i, j], True)
    return ops + [Op(pair, CNOT) for pair in itertools.pairwise(range(n))]


def _on_line(turns: Array, tilts: dict[int, Array]) -> list[Op]:
    """Wires hold the parities of neighbours. Each qubit in turn passes all the later ones."""
    n = len(turns)
    ladder = [Op((k + 1, k), CNOT) for k in range(n - 1)]
    ops = list(ladder)
    for i in range(n):
        ops += [Op((0,), tilts[i])] if i in tilts else []
        for k in range(n - 1 - i):
            ops.append(Op((k,), turns[i, i + 1 + k], True))
            ops += [Op((k, other), CNOT) for other in (k - 1, k + 1) if other >= 0]
    return ops + ladder[::-1] + [Op((k, n - 1 - k), SWAP) for k in range(n // 2)]

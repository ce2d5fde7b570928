"""exp(i(x·XX + y·YY + z·ZZ)) in the fewest Sycamore gates.

SYC is a SWAP times an Ising interaction of strength γ = 5π/24. Two Ising gates with Z rotations
between them act on the even and the odd states as two separate spherical triangles, which gives
closed forms: two SYC reach z = 0 with x + y ≤ 2γ, three reach x + y + |z| ≥ π/8, four the rest.
"""

import numpy as np

from cirq_zxz._core.circuit.kinds import new_kind
from cirq_zxz._core.circuit.op import SWAP
from cirq_zxz._core.linalg.paulis import X, Z, exp_i
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import fold, interaction
from cirq_zxz._core.two_qubit.sandwich import NOTHING, Sandwich, pair

SYC_PHASE = 5 * np.pi / 24
_KIND = new_kind([[1, 0, 0, 0], [0, 0, -1j, 0], [0, -1j, 0, 0], [0, 0, 0, np.exp(-1j * np.pi / 6)]])
_GATE = np.pi / 4, np.pi / 4, np.pi / 4 - SYC_PHASE
_SWAPPED_ISING = SWAP @ exp_i(SYC_PHASE, np.kron(X, X))


def _counts(coordinates: Array, tolerance: float) -> Array:
    x, y, z = np.abs(coordinates).T
    cases = [
        x <= tolerance,
        np.abs(np.abs(coordinates) - _GATE).max(axis=1) <= tolerance,
        (z <= tolerance) & (x + y <= 2 * SYC_PHASE + tolerance),
        x + y + z >= np.pi / 8,
    ]
    return np.select(cases, [0, 1, 2, 3], 4)


def _circuits(coordinates: Array, count: int) -> Sandwich:
    x, y, z = coordinates.T
    if count == 1:
        core = _swapped_ising(len(x))
    elif count == 2:
        core = _two_gates(x, y)
    elif count == 3:
        core = _three_gates(coordinates)
    else:
        return _circuits(coordinates * [1, 1, 0], 2).then(
            _two_gates(np.abs(z), 0 * z).aligned_with(interaction(coordinates * [0, 0, 1]))
        )
    return core.aligned_with(interaction(coordinates))


def _swapped_ising(size: int) -> Sandwich:
    """One SYC, dressed to be SWAP·exp(iγ·XX)."""
    one = Sandwich.of(_KIND, 1, NOTHING, NOTHING).aligned_with(_SWAPPED_ISING[None])
    return Sandwich.of(_KIND, size, *one.layers[0])


def _two_gates(x: Array, y: Array) -> Sandwich:
    gate = _swapped_ising(len(x))
    return gate.between(NOTHING, _turns(np.full_like(x, SYC_PHASE), x, y)).then(gate)


def _three_gates(coordinates: Array) -> Sandwich:
    # Three SWAPs leave one, so three Ising gates must make the point times SWAP. Two make
    # (p, 0, kept); the third turns (p, 0) into (u, v). Each coordinate is tried as the kept one.
    options = fold(coordinates - np.pi / 4)[:, [[0, 1, 2], [1, 2, 0], [2, 0, 1]]]
    u, v, kept = np.abs(options).transpose(2, 0, 1)
    low = np.maximum(u + v - SYC_PHASE, SYC_PHASE - np.abs(u - v))
    high = np.minimum(SYC_PHASE + np.abs(u - v), 2 * SYC_PHASE - kept)
    chosen = np.arange(len(low)), (high - low).argmax(axis=1)
    p = (low + high)[chosen] / 2
    u, v, kept = options[chosen].T
    first = _two_gates(p, kept).aligned_with(interaction(np.stack([p, 0 * p, kept], axis=1)))
    # The triangles fix u and v up to their order and a common sign, which leaves the class alone.
    return first.between(NOTHING, _turns(p, u, v)).then(_swapped_ising(len(p)))


def _turns(p: Array, u: Array, v: Array) -> Array:
    """The Z rotations between exp(ip·XX) and exp(iγ·XX) that make exp(i(u·XX + v·YY))."""

    def corner(side: Array) -> Array:
        longest, shortest = p + SYC_PHASE, p - SYC_PHASE
        short_of = np.sin(longest + side) * np.sin(longest - side)
        beyond = np.sin(side + shortest) * np.sin(side - shortest)
        return np.arctan2(np.sqrt(np.maximum(short_of, 0)), np.sqrt(np.maximum(beyond, 0)))

    even, odd = corner(u - v), corner(u + v)
    return pair(exp_i((even + odd) / 2, Z), exp_i((even - odd) / 2, Z))


SYC = Entangler(_KIND, _GATE, _counts, _circuits, ("XI", "YI", "IX", "IY"))

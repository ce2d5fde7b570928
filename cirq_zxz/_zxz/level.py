"""One level of the recursion: each matrix, or node, becomes smaller ones with gates between."""

from __future__ import annotations

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.gate_list import Batch, GateList, repeated
from cirq_zxz._core.linalg.paulis import H
from cirq_zxz._core.linalg.stacks import Array, probe_states
from cirq_zxz._methods.parity.multiplexed_rz import MultiplexedRz
from cirq_zxz._zxz.factor import demultiplex, level_factors
from cirq_zxz._zxz.merge import absorb_cnots


@attrs.frozen(eq=False)
class Level:
    """The children of each node in time order, and the gates in the gaps between them."""

    children: Array  # (nodes, c, m, m), on all wires but the first.
    gaps: list[Batch]  # c - 1 batches, each with a circuit for every node.
    permutations: list[Array]  # How each gap permutes the states of the children's wires.


def split_unitaries(unitaries: Array, outer: MultiplexedRz, central: MultiplexedRz) -> Level:
    """Splits each node in four. The CNOTs that `outer` omits merge into the central multiplexor."""
    w, first, u0, u1, last, v = level_factors(unitaries, stage=None)
    u1 = absorb_cnots(u1, outer.kept, outer.kept)
    undo = np.argsort(outer.permutation)
    v_b, middle, w_b = demultiplex(u0[:, undo[:, None], undo], u1[:, undo[:, None], undo], None)
    children = np.stack([w, w_b, v_b[:, :, np.argsort(central.permutation)], v], axis=1)

    _check(unitaries, children, (first, middle, last), outer, central)
    hadamards = repeated(GateList.of_locals(H, 0), len(unitaries))
    gaps = [
        Batch.join([outer.batch(first), hadamards]),
        central.batch(middle),
        Batch.join([hadamards, outer.batch(last, mirrored=True)]),
    ]
    return Level(children, gaps, [outer.permutation, central.permutation, undo])


def split_multiplexor(unitaries: Array, central: MultiplexedRz) -> Level:
    """Splits each node of the form U0 ⊕ U1 in two."""
    half = unitaries.shape[-1] // 2
    u0, u1 = unitaries[:, :half, :half], unitaries[:, half:, half:]
    v, phases, w = demultiplex(u0, u1, "a multiplexor")
    children = np.stack([w, v[:, :, np.argsort(central.permutation)]], axis=1)
    return Level(children, [central.batch(phases)], [central.permutation])


def _check(
    unitaries: Array,
    children: Array,
    phases: tuple[Array, Array, Array],
    outer: MultiplexedRz,
    central: MultiplexedRz,
) -> None:
    """Sends a probe state through each node's factors, at a fraction of the cost of a product."""
    half = children.shape[-1]
    probe = probe_states(2 * half, 1)
    first, middle, last = (np.exp(1j * phase[:, :, None] * [1, -1]) for phase in phases)
    flipped = np.bitwise_count(np.arange(half) & outer.kept)[:, None] % 2 == 1

    def flip(state: Array) -> Array:
        return np.where(flipped, state[:, :, ::-1], state)

    # The last axis of a state is the first wire.
    state = flip(first * (children[:, 0] @ probe.reshape(2, half).T))
    state = middle * (children[:, 1] @ state[:, np.argsort(outer.permutation)] @ H)
    state = children[:, 2] @ state[:, np.argsort(central.permutation)] @ H
    state = children[:, 3] @ (last * flip(state[:, outer.permutation]))
    expected = (unitaries @ probe).reshape(-1, 2, half).swapaxes(1, 2)
    require_accuracy(state - expected, tolerances.BREAKDOWN, "a block-ZXZ level")

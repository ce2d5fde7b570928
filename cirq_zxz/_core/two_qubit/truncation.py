"""Replaces two-qubit unitaries by the nearest ones that take fewer gates."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import spend
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.linalg.stacks import Array, kron_pairs
from cirq_zxz._core.two_qubit.entangler import Entangler
from cirq_zxz._core.two_qubit.kak import interaction, kak
from cirq_zxz._core.two_qubit.retarget import Runs, retarget


def cheaper(unitaries: Array, entangler: Entangler) -> tuple[Array, Array, Array]:
    """At [row, k]: the nearest unitary of k = 0, 1 or 2 gates, gates saved and infidelity."""
    parts = kak(unitaries)
    points = np.stack([entangler.nearest(parts.coordinates, p)[1] for p in range(3)], axis=1)
    canonical = kak(interaction(points).reshape(-1, 4, 4)).coordinates
    counts = entangler.counts(canonical, tolerances.NOISE)
    saved = entangler.counts(parts.coordinates, tolerances.NOISE)[:, None] - counts.reshape(-1, 3)
    gaps = points - parts.coordinates[:, None]
    # 1 - Π cos² - Π sin², without the cancellation.
    x, y, z = np.moveaxis(np.sin(gaps) ** 2, -1, 0)
    losses = x + y + z - x * y - y * z - x * z
    matrices = kron_pairs(parts.after)[:, None] @ interaction(points)
    return matrices @ kron_pairs(parts.before)[:, None], saved, losses


def truncated(gates: GateList, n: int, entangler: Entangler, allowance: float) -> GateList:
    """Gives runs on a pair fewer gates, while the infidelities sum to at most `allowance`."""
    runs = Runs.of(Layers.of(gates, n))
    if not len(runs.heads):
        return gates
    matrices, saved, losses = cheaper(runs.products, entangler)
    choices = np.array(spend(saved, losses, allowance))
    chosen = choices >= 0
    if not chosen.any():
        return gates
    shorter = runs.replaced(chosen, matrices[chosen, choices[chosen]], entangler)
    return retarget(shorter, n, entangler)

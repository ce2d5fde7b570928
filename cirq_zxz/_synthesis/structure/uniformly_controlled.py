"""A different one-qubit gate for each state of the controls (Bergholm et al., quant-ph/0410066)."""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.kinds import CZ_KIND
from cirq_zxz._core.linalg.paulis import ID, Z
from cirq_zxz._core.linalg.stacks import Array, dagger, frobenius, polished


def up_to_diagonal(blocks: Array, tolerance: float) -> tuple[GateList, Array]:
    """Gates G and a (2^k, 2) diagonal D with ⊕ blocks = D·G, in at most 2^k - 1 CZs.

    The target is wire 0, and the k controls follow it.
    """
    parts: list[GateList] = []
    num_controls = len(blocks).bit_length() - 1

    def emit(stack: Array, control: int) -> Array:
        if control > num_controls:
            parts.append(GateList.of_locals(stack, 0))
            return np.ones((1, 2))
        off, on = np.split(polished(stack), 2)
        ratio = on @ dagger(off)
        if np.linalg.norm(ratio[:, 0, 1]) * 2**control <= tolerance:
            rest = emit(off, control + 1)
            return np.concatenate([rest, np.diagonal(ratio, axis1=1, axis2=2) * rest])
        # A diagonal turns the ratio into a reflection u·Z·u†. Then off = u·v and on = Δ·u·Z·v.
        top = np.exp(1j * np.angle(ratio[:, 0, 0]))
        delta = np.stack([top, -np.linalg.det(ratio) / top], axis=1)
        u = ID + (ratio / delta[:, :, None]) @ Z
        u *= (np.sqrt(2) / frobenius(u))[:, None, None]
        inner = emit(dagger(u) @ off, control + 1)
        parts.append(GateList.of_entanglers(CZ_KIND, (control, 0)))
        outer = emit(u * inner[:, None, :], control + 1)
        return np.concatenate([outer, delta * outer])

    diagonal = emit(blocks, 1)
    return GateList.join(parts), diagonal


def controlled_up_to_diagonal(values: Sequence[int], gate: Array) -> GateList:
    """The gate on wire 0, where the wires that follow it have those values."""
    blocks = [gate if [*state] == [*values] else ID for state in np.ndindex((2,) * len(values))]
    return up_to_diagonal(np.array(blocks), tolerances.NOISE)[0]

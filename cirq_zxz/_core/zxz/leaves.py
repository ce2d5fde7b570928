"""What the recursion asks of a leaf synthesis, and the closed-form ones."""

from collections.abc import Callable

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.layout.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.diagonal_chain import pass_diagonals
from cirq_zxz._core.two_qubit.native import native_circuits


@attrs.frozen
class Leaves:
    """Where the recursion stops, and how it synthesises the stack of unitaries left there.

    `synthesize(leaves, links, coupling)` may move a diagonal d from the input of leaf i + 1 to
    the output of leaf i, where it is d[links[i]].
    """

    size: int
    synthesize: Callable[[Array, Array, Coupling], Batch]


def _one_qubit(leaves: Array, links: Array, coupling: Coupling) -> Batch:
    return Batch(GateList.of_locals(leaves, np.zeros(len(leaves))), np.arange(len(leaves)))


def _two_qubit(leaves: Array, links: Array, coupling: Coupling) -> Batch:
    tolerance = tolerances.negligible_angle(3 * len(leaves))
    return native_circuits(pass_diagonals(leaves, links), CZ, tolerance)


ONE_QUBIT_LEAVES = Leaves(1, _one_qubit)
TWO_QUBIT_LEAVES = Leaves(2, _two_qubit)

"""What the recursion asks of a leaf synthesis, and the closed-form ones."""

from collections.abc import Callable

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import Batch, GateList
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.native import native_circuits
from cirq_zxz._zxz.diagonal_chain import pass_diagonals


@attrs.frozen
class Leaves:
    """Where the recursion stops, and how it synthesises the stack of unitaries left there.

    `synthesize(leaves, links, coupling, up_to_diagonal)` may move a diagonal d from the input of
    leaf i + 1 to the output of leaf i, where it is d[links[i]]. With `up_to_diagonal`, the first
    leaf may leave one undone at its input. That is returned with the gates.
    """

    size: int
    synthesize: Callable[[Array, Array, Coupling, bool], tuple[Batch, Array]]


def _one_qubit(leaves: Array, links: Array, coupling: Coupling, _: bool) -> tuple[Batch, Array]:
    gates = GateList.of_locals(leaves, np.zeros(len(leaves)))
    return Batch(gates, np.arange(len(leaves))), np.ones(2)


def _two_qubit(
    leaves: Array, links: Array, coupling: Coupling, up_to_diagonal: bool
) -> tuple[Batch, Array]:
    tolerance = tolerances.negligible_angle(3 * len(leaves))
    if not up_to_diagonal:
        return native_circuits(pass_diagonals(leaves, links), CZ, tolerance), np.ones(4)
    # An identity before the first leaf takes up its diagonal.
    leaves = pass_diagonals(np.concatenate([np.eye(4)[None], leaves]), np.vstack([range(4), links]))
    return native_circuits(leaves[1:], CZ, tolerance), leaves[0].diagonal()


ONE_QUBIT_LEAVES = Leaves(1, _one_qubit)
TWO_QUBIT_LEAVES = Leaves(2, _two_qubit)

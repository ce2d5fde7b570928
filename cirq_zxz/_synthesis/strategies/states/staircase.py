"""A matrix product state, or columns of low Schmidt rank, as a staircase of small isometries.

A bond is held by a few wires, its register. Each step takes a bond to the next one and one finished
wire. A state has two staircases, which run outwards from its middle bond at the same time.
"""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.linalg.mps import Tensors, isometries_of, mirrored, tensors_of, times_tensor
from cirq_zxz._core.linalg.stacks import Array, nearest_unitary, qubit_count
from cirq_zxz._core.linalg.states import mps_order
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.strategies.states.merging import merging
from cirq_zxz._synthesis.strategies.states.tree import tree

MAX_GATES = 1_000_000  # Of a wide state. A random vector of 20 qubits takes about as many.
_SHORT = 8  # A state on up to so many wires also tries one staircase from its end.


def staircase_and_merging(problem: Problem, contest: Contest) -> None:
    """Runs first whichever of the two promises fewer gates, so that the other can give up early."""
    if problem.is_unitary:
        return
    options = ((order, own, estimated_gates(own)) for order, own in _orders(problem, contest.bound))
    order, tensors, estimate = min(options, key=lambda option: option[2], default=([], [], np.inf))
    # Merging takes at least one gate for each amplitude.
    merges_first = problem.support and estimate >= 2 * len(problem.support.bits)
    if merges_first:
        merging(problem, contest)
    # Isometries with structure take fewer gates than the estimate.
    most = min(2 * contest.bound, MAX_GATES if problem.wide else problem.columns.size / 2)
    if estimate < most and (problem.wide or problem.size <= contest.bound):
        # Two staircases are shallower. One alone may save a gate, which tells in a short circuit.
        n, is_state = problem.size, problem.is_state
        middles = [n - 1] * (not is_state or n <= _SHORT) + [n // 2] * is_state
        count = min(_staircase(problem, contest, order, tensors, middle) for middle in middles)
        # Rank two is estimated at two gates a wire. A tree has as many gates as a staircase.
        if is_state and not problem.wide and estimate <= 2 * n and count <= contest.bound:
            tree(problem, contest)
    if not merges_first:
        merging(problem, contest)


def estimated_gates(tensors: Tensors) -> float:
    return sum(bond_gates(own.shape[2], len(own)) for own in tensors)


def bond_gates(bond: int, before: int = 0) -> float:
    """About how many gates a step takes: one for every four parameters of its isometry.

    By default, the bond before it is as large.
    """
    rows = 2 * _register(before or bond)
    return (bond > 1) * bond * (rows - bond if rows >= 2 * bond else rows) / 2


def _orders(problem: Problem, bound: float) -> list[tuple[list[int], Tensors]]:
    """Orders of the wires in which a staircase may win, each with its tensors."""
    n, columns = problem.size, problem.columns
    if problem.wide:
        return [(list(range(n)), problem.wide.tensors)] if problem.wide.tensors else []
    if problem.inputs > n - 2 or n < 3 or bound < n:
        return []
    found: list[tuple[list[int], Tensors]] = []
    # An input must stay on the last wires.
    for order in [list(range(n)), *([mps_order(columns[:, 0])] if problem.is_state else [])]:
        ordered = columns.reshape(*(2,) * n, -1).transpose(*order, -1).reshape(columns.shape)
        if tensors := tensors_of(ordered, max_bond=(columns.size / 2) ** 0.5):
            found.append((order, tensors))
    return found


def _staircase(
    problem: Problem, contest: Contest, order: list[int], tensors: Tensors, middle: int
) -> float:
    """Offers the staircases that start before wire `order[middle]`, and returns their gates."""
    steps, left = _arm(problem, contest, order, tensors[:middle])
    if middle < len(order) - 1:
        isometries, between, _ = isometries_of(mirrored(tensors[middle:]))
        others, right = _arm(problem, contest, order[::-1], isometries)
        # The wires of the second register are in the opposite order.
        bits = qubit_count(right)
        right = (right @ between).reshape(*(2,) * bits, -1).T.reshape(-1, 2**bits)
        steps, first = steps + others, (left @ right).reshape(-1, 1)
    else:
        first = times_tensor(left, tensors[-1])
    if not steps:
        return np.inf
    contest.has_structure = True
    if wires := order[middle - qubit_count(left) :][: qubit_count(first)]:
        steps.append(solved_part(problem, contest, nearest_unitary(first), wires, Freedom.PHASE)[0])
    else:
        steps.append(GateList.join([]).times(first.item() / abs(first.item())))
    contest.offer(assembled(problem, (GateList.join(reversed(steps)),)))
    return sum(step.two_qubit_count for step in steps)


def _arm(
    problem: Problem, contest: Contest, wires: Sequence[int], isometries: Tensors
) -> tuple[list[GateList], Array]:
    """The steps for tensors at the start of `wires`, from the last gate back.

    The matrix that comes with them has the state of the register for each index of the last bond.
    """
    steps, register = [], np.ones((1, 1), complex)
    for end, tensor in enumerate(isometries, 1):
        problem.progress("preparing a staircase", end / len(isometries))
        register = times_tensor(register, tensor)
        # If the bond fits into fewer wires, a step frees the others, which are |0> before it.
        if len(register) >= 2 * (bond := tensor.shape[2]):
            own = wires[end - qubit_count(register) : end]
            gates, gauge = solved_part(problem, contest, register, own, Freedom.UNITARY)
            steps.append(gates)
            register = np.pad(gauge, ((0, _register(bond) - bond), (0, 0)))
    return steps, register


def _register(bond: int) -> int:
    """The states of the fewest wires that can hold a bond."""
    return 1 << (bond - 1).bit_length()

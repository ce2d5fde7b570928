"""A few columns of many wires, one after the other (Iten et al., arXiv:1501.06911).

From the last gate back, each column is gathered on its basis state, one wire at a time, by gates
that change the earlier columns only by a phase. The first has none before it, and is any state.
"""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.linalg.paulis import ID
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.states import gathering_gates
from cirq_zxz._core.linalg.walsh import wires_in
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.parts import assembled, inverse, pinned, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem
from cirq_zxz._synthesis.structure.uniformly_controlled import (
    controlled_up_to_diagonal,
    up_to_diagonal,
)

# With more columns, the cosine-sine decomposition takes fewer gates.
_MAX_COLUMNS = 8


def column_by_column(problem: Problem, contest: Contest) -> None:
    n, k = problem.size, problem.columns.shape[1]
    if not 1 < k <= min(_MAX_COLUMNS, 2 ** (n - 2)):
        return
    # The first column takes about a third of a gate for each amplitude, and the others a whole one.
    if ((k - 1) * (2**n - n - 1) + 2**n / 3) * problem.entangler.cnot_cost >= contest.bound:
        return
    own, wires = pinned(problem)
    first = solved_part(own, contest, own.columns[:, :1], range(n), Freedom.PHASE)[0]
    rest, steps = reached(inverse(first, own), own.columns), []
    for column in range(1, k):
        for wire in reversed(range(n)):
            for gathering in (_own_pair, _other_pairs):
                if gates := gathering(rest[:, column], column, wire):
                    steps.append(gates)
                    rest = reached(gates, rest)
    data = range(n - own.inputs, n)
    phases = np.eye(len(rest), k) * np.exp(1j * np.angle(rest.diagonal()))
    if np.linalg.norm(rest - phases) > tolerances.promised_error(n) / 4:
        return
    start = solved_part(own, contest, phases[: 2**own.inputs], data, Freedom.PHASE)[0]
    contest.offer(assembled(own, (start, GateList.join(steps).inverse(), first), wires))


def _pairs(state: Array, column: int, wire: int) -> tuple[Array, int, int]:
    """The amplitudes that are left, by the earlier wires and this one, and where `column` is."""
    size = len(state) >> wire + 1
    row, bit = divmod(column // size, 2)
    return state[column % size :: size].reshape(-1, 2), row, bit


def _own_pair(state: Array, column: int, wire: int) -> GateList | None:
    """Gathers the pair that holds `column`, controlled on its 1 bits. No earlier column has all."""
    pairs, row, bit = _pairs(state, column, wire)
    controls = wires_in(column, qubit_count(state))
    if bit or controls[-1] < wire:
        return None
    gate = gathering_gates(pairs[[row]], 0)[0]
    return controlled_up_to_diagonal([1] * len(controls), gate).on([wire, *controls])


def _other_pairs(state: Array, column: int, wire: int) -> GateList:
    """Gathers all other pairs. Those that the earlier columns are in stay as they are."""
    pairs, row, bit = _pairs(state, column, wire)
    blocks = gathering_gates(pairs, bit)
    blocks[: row + bool(column % (len(state) >> wire))] = ID
    return up_to_diagonal(blocks, tolerances.NOISE)[0].on([wire, *range(wire)])

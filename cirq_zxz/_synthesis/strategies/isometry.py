"""Isometries in closed form, at a cost in proportion to their entries."""

import attrs
import numpy as np
import scipy.linalg

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.counts import paper_count
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import H, S
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._methods.parity.multiplexed_rz import multiplexed_rz
from cirq_zxz._synthesis.strategies.low_rank import phases_on
from cirq_zxz._synthesis.strategies.parts import assembled, completed, inverse, pinned, solved_part
from cirq_zxz._synthesis.strategies.problem import Candidate, Contest, Problem
from cirq_zxz._synthesis.structure.plan import Phases, Plan, Step, rz_angles
from cirq_zxz._zxz.factor import demultiplex


def isometry(problem: Problem, contest: Contest) -> None:
    """Frees one ancilla at a time by a cosine-sine decomposition, from the last gate back."""
    if problem.is_unitary or problem.is_state or problem.freedom is Freedom.LOWER_HALF:
        return
    own, wires = pinned(problem)
    n, m = own.size, own.inputs
    if m == n:
        return
    data, size = list(range(n - m, n)), 2**m
    blocks = completed(own.columns, size).reshape(-1, size, size)
    steps: list[Step] = []
    diagonal = np.ones(size)  # Still owed on the data wires, before the steps so far.
    for ancilla in reversed(range(n - m)):
        controls = [*range(ancilla), *data]
        isometries, triangles = np.linalg.qr(blocks.reshape(-1, 2 * size, size))
        parts = [
            scipy.linalg.cossin(completed(columns, 2 * size), size, size, separate=True)
            for columns in isometries
        ]
        after = np.array([unitary for unitaries, _, _ in parts for unitary in unitaries])
        angles = np.array([angles for _, angles, _ in parts])
        blocks = np.array([before[0] for _, _, before in parts]) @ triangles
        for step in reversed(_demultiplexed(after, list(range(ancilla + 1)), data)):
            if isinstance(step, np.ndarray):
                matrix = diagonal[:, None] * step
                gates, gauge = solved_part(own, contest, matrix, data, Freedom.DIAGONAL)
                diagonal = gauge.diagonal()
                steps.append(gates)
            else:
                steps.append(step)
        steps += reversed(rotation_of_zero(ancilla, controls, angles.ravel(), S @ H))
    if own.freedom is Freedom.UNITARY and own.columns.shape[1] == size:
        contest.offer(Candidate(assembled(own, tuple(reversed(steps))).gates, wires))
        return
    freedom = Freedom.PHASE if own.freedom is Freedom.PHASE else Freedom.DIAGONAL
    gates, gauge = solved_part(own, contest, diagonal[:, None] * blocks[0], data, freedom)
    found = assembled(own, (gates, *reversed(steps)))
    phases = gauge.diagonal()[: own.columns.shape[1]].conj()
    made = None if found.reached is None else found.reached * phases
    contest.offer(attrs.evolve(found, wires=wires, reached=made))


def reflections(problem: Problem, contest: Contest) -> None:
    """A few columns of many wires: one state, and a Householder reflection for each other."""
    n, k = problem.size, problem.columns.shape[1]
    if k == 1 or 2 * k > n or problem.freedom is Freedom.LOWER_HALF:
        return
    if (2 * k - 1) * 2**n / 2 >= contest.bound:
        return
    own, wires = pinned(problem)
    first = solved_part(own, contest, own.columns[:, :1], range(n), Freedom.PHASE)[0]
    rest = reached(inverse(first, own), own.columns)
    plan: Plan = (first,)
    for column in range(1, k):
        # The phase that makes a reflection take this basis state to the column itself.
        gap = rest[:, [column]] - np.eye(len(rest), 1, -column)
        if (length := np.linalg.norm(gap)) > tolerances.NOISE:
            entry = np.exp(2j * np.angle(1j * gap[column]))
            plan = (*phases_on(own, contest, gap / length, entry), *plan)
            rest = rest + (entry.conj() - 1) * gap @ (dagger(gap) @ rest) / length**2
    contest.offer(assembled(own, plan, wires))


def whole_unitary(problem: Problem, contest: Contest) -> None:
    """Completes the columns to a unitary, if that may cost less than the best circuit so far."""
    if problem.is_unitary or problem.is_state:
        return
    n, k = problem.size, problem.columns.shape[1]
    if n > 4 and paper_count(n) > contest.bound:
        return
    unitary = completed(problem.columns, 2**n)
    freedom = Freedom.DIAGONAL if n == 2 or problem.freedom is Freedom.DIAGONAL else Freedom.PHASE
    changes = {"may_place": problem.may_place, "effort": Effort.FAST, "freedom": freedom}
    part = problem.part(unitary, problem.hardware, **changes)
    found = contest.solve(part)
    assert found.reached is not None
    if n == 2 and k == 2:
        # On two columns, the diagonal that is left is a gate on one wire.
        owed = GateList.of_locals(part.goal.gauge(found.reached)[:2, :2], 1)
        contest.offer(Candidate(GateList.join([owed, found.gates]), found.wires))
    else:
        contest.offer(attrs.evolve(found, reached=found.reached[:, :k]))


def rotation_of_zero(target: int, controls: list[int], angles: Array, basis: Array) -> Plan:
    """Takes a wire from |0> to basis·exp(-i·angle·Z)·|+>, with an angle for each control state."""
    rotation = multiplexed_rz(Coupling.complete(len(controls) + 1), CZ, len(controls), closed=False)
    # A CNOT onto |+> does nothing, so the network may start where it would have ended.
    shortcut = rotation.batch(-angles[None], mirrored=True).gates
    phases = Phases((target, *controls), rz_angles(-angles), shortcut)
    return GateList.of_locals(H, target), phases, GateList.of_locals(basis, target)


def _demultiplexed(unitaries: Array, selects: list[int], data: list[int]) -> list[Array | Phases]:
    """In time order: unitaries on the data wires, with multiplexed rotations between them."""
    if not selects:
        return [unitaries[0]]
    off, on = np.split(unitaries, 2)
    v, phases, w = demultiplex(off, on, "an isometry")
    before, after = (_demultiplexed(stack, selects[1:], data) for stack in (w, v))
    return [*before, Phases((*selects, *data), rz_angles(phases)), *after]

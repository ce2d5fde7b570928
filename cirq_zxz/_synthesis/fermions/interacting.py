"""Formulas for fermions that hop and interact, as in the Hubbard model, whatever their order.

The modes that hopping connects are put on a line of their own. If only neighbours on those lines
hop, the Hamiltonian has become a lattice of spins. Otherwise each step of the formula is a sweep of
fermionic swaps that lets every pair hop once, and the next step sweeps back.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import CZ_MATRIX, SWAP, MatrixOp, Op, PauliRotation, applied
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import String, Terms, from_table
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._methods.fermions.circuits import MAX_WIRES, bits_of
from cirq_zxz._methods.fermions.orders import Sweep, reordering, shortest_sweep
from cirq_zxz._synthesis.evolution import patches
from cirq_zxz._synthesis.evolution.fitting import with_fitted_angles
from cirq_zxz._synthesis.evolution.horizon import PatchLadder, PatchSearch
from cirq_zxz._synthesis.evolution.ladders import Ladder
from cirq_zxz._synthesis.evolution.layers import is_lattice
from cirq_zxz._synthesis.evolution.samples import phase_ops, task_sample
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import MAX_ROTATIONS, Approximation, Task
from cirq_zxz._synthesis.fermions.hamiltonians import is_quadratic

_MAX_FITTED_MODES, _MAX_FITTED_STEPS, _FIT_STEPS = 16, 12, 150
_FITTED_SHARE = 0.7  # A fit needs about this share of the plain steps.
# Each site has two modes, so a Hubbard lattice is denser than one of spins. A square grid is within
# these limits, and its estimates were compared with simulations. A cubic one is just within them.
_DENSITY = patches.Density(degree=9, near=18)


def interacting_formula(task: Task) -> tuple[list[Op], Approximation] | None:
    """Ops for the evolution, and their formula with its error, if the task has such fermions."""
    hamiltonian = task.hamiltonian
    if is_lattice(hamiltonian) or hamiltonian.size > MAX_WIRES or task.infidelity <= 0:
        return None
    free = [pair for pair in hamiltonian.pairs() if pair[0].paulis != (Z_AXIS, Z_AXIS)]
    if not is_quadratic(Terms.of(hamiltonian.size, free)):
        return None
    if task.spins is not None and bits_of(task.spins) is None:
        # The signs of fermions entangle a product state, unless it is a basis state.
        task = attrs.evolve(task, spins=None)
    graph = nx.empty_graph(hamiltonian.size)
    graph.add_edges_from(own.ends for own in hamiltonian.strings if _is_hop(own))
    if nx.is_forest(graph) and patches.degree(graph) <= 2:
        return _as_lattice(task, _sweep_of_all_lines(hamiltonian, graph).order)
    is_measured = hamiltonian.size <= task.max_measured_wires and not task.is_worst_case
    # The sweep for very many hops takes long to find, so this check comes first.
    search = None if is_measured else PatchSearch.of(task, _DENSITY)
    if not is_measured and not search:
        return None
    sweep = _sweep_of_all_lines(hamiltonian, graph)
    found = _estimated(task, sweep, search) if search else _measured(task, sweep)
    return found and ([*_on_lines(found.formula, sweep), *phase_ops(found.formula, task)], found)


def _is_hop(string: String) -> bool:
    """Whether it moves a fermion or makes a pair of them. All other strings are diagonal."""
    return string.paulis[0] != Z_AXIS


def _sweep_of_all_lines(hamiltonian: Terms, graph: nx.Graph) -> Sweep:
    """A line for each part of the hopping graph, in the order whose signs cost least."""
    lines = [shortest_sweep(graph.subgraph(own).copy()) for own in nx.connected_components(graph)]
    coupled = {string.ends for string in hamiltonian.strings}

    def cost(sweep: Sweep) -> int:
        """A gate between modes that no term couples is likely to need a swap, and counts as 3."""
        pairs = (tuple(sorted(op.wires)) for op in reordering(sweep.order) if len(op.wires) > 1)
        return sum(1 if pair in coupled else 3 for pair in pairs)

    return min(_in_a_row(lines), _in_a_row(lines[::-1]), key=cost)


def _in_a_row(lines: list[Sweep]) -> Sweep:
    whole = Sweep([], [])
    for order, meetings in lines:
        whole.meetings.extend(own._replace(place=own.place + len(whole.order)) for own in meetings)
        whole.order.extend(order)
    return whole


def _steps(hamiltonian: Terms, infidelity: float) -> float:
    """A first guess at the steps for that infidelity. A 4x4 grid needs 8 for 1e-2 at strength 6."""
    return 1.3 * patches.strength_at_ends(hamiltonian) * 1e-2**0.25 / math.pow(infidelity, 0.25)


def _step_counts(hamiltonian: Terms, repeats: float = 1) -> range:
    """The numbers of steps whose repeats stay within the limit on rotations."""
    return range(2, math.floor(MAX_ROTATIONS / len(hamiltonian) / repeats))


def _measured(task: Task, sweep: Sweep) -> Approximation | None:
    hamiltonian = task.hamiltonian
    may_fit = task.effort is not Effort.FAST and hamiltonian.size <= _MAX_FITTED_MODES
    first = math.ceil(_steps(hamiltonian, task.infidelity) * (_FITTED_SHARE if may_fit else 1))
    if first > (counts := _step_counts(hamiltonian)).stop:
        return None
    sample = task_sample(task, 0)
    training = task_sample(task, 1) if may_fit and task.inputs is None else sample

    def formula(steps: int) -> Terms:
        plain = _swept(hamiltonian, sweep, steps)
        if not may_fit or steps > _MAX_FITTED_STEPS:
            return plain
        task.progress("Fitting steps of fermions", 0)
        return with_fitted_angles(plain, training, _FIT_STEPS, task.infidelity / 2)

    return Ladder(formula, counts, first, 4).shortest(task, sample)


def _estimated(task: Task, sweep: Sweep, search: PatchSearch) -> Approximation | None:
    hamiltonian = task.hamiltonian
    first = math.ceil(_steps(search.head, task.infidelity) * search.repeats**0.5)
    if first > (counts := _step_counts(hamiltonian, search.repeats)).stop:
        return None
    ladder = PatchLadder(
        formula=lambda steps: _swept(hamiltonian, sweep, math.ceil(steps * search.repeats)),
        head=lambda steps: _swept(search.head, sweep, steps),
        counts=counts,
        first=first,
        power=4,
    )
    return search.shortest(ladder)


def _between_neighbours(string: String, places: Sequence[int]) -> tuple[tuple[int, ...], int]:
    """The Paulis of a hop on its two modes once they are neighbours, and the sign that it gets."""
    paulis, (first, last) = (string.paulis[0], string.paulis[-1]), string.ends
    if places[first] < places[last]:
        return paulis, 1
    # A CZ before and after exchanges X and Y on both.
    return tuple(X_AXIS + Y_AXIS - own for own in paulis), 1 if paulis[0] == paulis[1] else -1


def _as_lattice(task: Task, order: list[int]) -> tuple[list[Op], Approximation] | None:
    """In the order of their chains, the hops have no Z between their ends, like any lattice."""
    places, strings, factors = np.argsort(order).tolist(), [], []
    for string in task.hamiltonian.strings:
        is_hop = _is_hop(string)
        paulis, sign = _between_neighbours(string, places) if is_hop else (string.paulis, 1)
        strings.append(String(string.ends if is_hop else string.wires, paulis))
        factors.append(sign)
    signs = reordering(order)
    own = attrs.evolve(
        task,
        hamiltonian=from_table(len(order), strings, task.hamiltonian.table * factors),
        inputs=None if task.inputs is None else np.ascontiguousarray(applied(signs, task.inputs)),
    )
    if not (found := solve(own)):
        return None
    return [*signs, *found.formula.rotations(), *phase_ops(found.formula, own), *signs], found


def _swept(hamiltonian: Terms, sweep: Sweep, steps: int) -> Terms:
    """Sweeps forth and back in turn, with the diagonal terms around each."""
    hops = defaultdict[frozenset[int], list[tuple[String, float]]](list)
    # Each mode gets a Z, if only of angle 0. A fit can use it, and it marks the end of a sweep.
    diagonal = {String((wire,), (Z_AXIS,)): 0.0 for wire in range(hamiltonian.size)}
    for string, angle in hamiltonian.pairs():
        if _is_hop(string):
            hops[frozenset(string.ends)].append((string, angle / steps))
        else:
            diagonal[string] = angle
    forth = [pair for meeting in sweep.meetings for pair in hops[meeting.hop]]
    whole = [(string, angle / steps) for string, angle in diagonal.items()]
    half = [(string, angle / 2) for string, angle in whole]
    rotations = [*half]
    for step in range(steps):
        rotations += forth[::-1] if step % 2 else forth
        rotations += whole if step < steps - 1 else half
    return hamiltonian.retimed(Terms.of(hamiltonian.size, rotations))


def _on_lines(formula: Terms, sweep: Sweep) -> list[Op]:
    """A formula of `_swept` as ops. Each place is on the wire of the mode that starts there."""
    wires, line = sweep.order, [*sweep.order]
    places, ops = np.argsort(line).tolist(), list[Op](reordering(line))
    sweeps = itertools.cycle((sweep.meetings, sweep.meetings[::-1]))

    def swap(place: int) -> None:
        ops.append(MatrixOp((wires[place], wires[place + 1]), SWAP @ CZ_MATRIX))
        line[place], line[place + 1] = line[place + 1], line[place]
        places[line[place]], places[line[place + 1]] = place, place + 1

    def turn(modes: Sequence[int], paulis: tuple[int, ...], angle: float) -> None:
        ops.append(
            PauliRotation(tuple(wires[places[own]] for own in modes), paulis, 2 * angle / np.pi)
        )

    for is_sweep, run in itertools.groupby(formula.pairs(), lambda own: _is_hop(own[0])):
        if not is_sweep:
            for string, angle in run:
                turn(*string, angle)
            continue
        hops = itertools.groupby(run, lambda own: own[0].ends)
        for place, hop, is_swap in next(sweeps):
            for string, angle in next(hops)[1] if hop else ():
                paulis, sign = _between_neighbours(string, places)
                turn(string.ends, paulis, sign * angle)
            if is_swap:
                swap(place)
    ops += (op.on([wires[place] for place in places]) for op in reordering(line))
    # Plain swaps take each mode back to its own wire. Later passes turn them into a renaming.
    for place, mode in enumerate(wires):
        if (other := line.index(mode)) != place:
            ops.append(MatrixOp((wires[place], wires[other]), SWAP))
            line[place], line[other] = line[other], line[place]
    return ops

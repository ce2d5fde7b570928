"""Formulas for fermions that hop and interact, as in the Hubbard model, whatever their order.

The modes that hopping connects are put on a line of their own. If only neighbours on those lines
hop, the Hamiltonian has become a lattice of spins. Otherwise each step of the formula is a sweep of
fermionic swaps that lets every pair hop once, and the next step sweeps back.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, PauliRotation, applied
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import String, Terms, from_table
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._methods.fermions.orders import CZ, Meeting, reordering, shortest_sweep
from cirq_zxz._synthesis.evolution.fitting import with_fitted_angles
from cirq_zxz._synthesis.evolution.ladders import Ladder
from cirq_zxz._synthesis.evolution.layers import is_lattice
from cirq_zxz._synthesis.evolution.samples import phase_ops, random_sample, task_sample
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import Approximation, Task

_MAX_MODES, _MAX_FITTED_MODES, _MAX_FITTED_STEPS = 300, 16, 12
_FIT_STEPS, _MAX_STEPS = 150, 200


class Hopping(NamedTuple):
    order: list[int]  # The modes, line after line.
    sweep: list[Meeting]


def interacting_formula(task: Task) -> tuple[list[Op], Approximation] | None:
    """Ops for the evolution, and their formula with its error, if the task has such fermions."""
    hamiltonian = task.hamiltonian
    if is_lattice(hamiltonian) or hamiltonian.size > _MAX_MODES:
        return None
    if not all(map(_is_fermionic, hamiltonian.strings)):
        return None
    graph = nx.empty_graph(hamiltonian.size)
    graph.add_edges_from(_ends(own) for own in hamiltonian.strings if own.paulis[0] != Z_AXIS)
    if _has_only_chains(graph):
        return _as_lattice(task, _hopping(hamiltonian, graph).order)
    if hamiltonian.size > task.max_measured_wires or task.is_worst_case:
        return None
    hopping = _hopping(hamiltonian, graph)
    sample = task_sample(task, 0)
    may_fit = task.effort is not Effort.FAST and hamiltonian.size <= _MAX_FITTED_MODES

    def formula(steps: int) -> Terms:
        plain = _swept(hamiltonian, hopping, steps)
        if not may_fit or steps > _MAX_FITTED_STEPS:
            return plain
        task.progress("Fitting steps of fermions", 0)
        training = random_sample(hamiltonian, [task.seed, 1]) if task.inputs is None else sample
        return with_fitted_angles(plain, training, _FIT_STEPS, task.infidelity / 2)

    first = math.ceil(
        hamiltonian.strength * (1e-2 / task.infidelity) ** 0.25 * (0.8 if may_fit else 1.2)
    )
    if first > 2 * _MAX_STEPS:
        return None
    found = Ladder(formula, range(2, _MAX_STEPS), first, 4).shortest(task, sample)
    return found and ([*_on_lines(found.formula, hopping), *phase_ops(found.formula, task)], found)


def _is_fermionic(string: String) -> bool:
    """Whether it is a hop or a pairing of two modes, or Z on up to two."""
    wires, (first, *rest) = string
    if {first, *rest} == {Z_AXIS}:
        return len(wires) <= 2
    has_ends = bool(rest) and Z_AXIS not in (first, rest[-1])
    return has_ends and {*rest[:-1]} <= {Z_AXIS} and wires[-1] - wires[0] == len(rest)


def _has_only_chains(graph: nx.Graph) -> bool:
    return bool(nx.is_forest(graph)) and max(degree for _, degree in graph.degree) <= 2


def _hopping(hamiltonian: Terms, graph: nx.Graph) -> Hopping:
    """The lines in the order whose signs need the fewest gates between uncoupled modes."""
    coupled = {*map(_ends, hamiltonian.strings)}
    groups = [*map(sorted, nx.connected_components(graph))]

    def cost(hopping: Hopping) -> int:
        pairs = (tuple(sorted(op.wires)) for op in reordering(hopping.order) if len(op.wires) > 1)
        return sum(1 if pair in coupled else 3 for pair in pairs)

    return min(_lined_up(graph, groups), _lined_up(graph, groups[::-1]), key=cost)


def _lined_up(graph: nx.Graph, groups: list[list[int]]) -> Hopping:
    hopping = Hopping([], [])
    for modes in groups:
        own = nx.relabel_nodes(graph.subgraph(modes), {mode: k for k, mode in enumerate(modes)})
        hops = frozenset(map(frozenset, own.edges))
        # The first of these orders runs along a chain, which then needs no swap.
        starts = [nx.utils.cuthill_mckee_ordering(own), range(len(modes))]
        starts = starts[:1] if _has_only_chains(own) else starts
        options = (shortest_sweep(len(modes), hops, tuple(start)) for start in starts)
        # Of equally short sweeps, the one with the fewest modes out of their order is taken.
        line, sweep = min(options, key=lambda one: (len(one[1]), len(reordering(one[0]))))
        line = min(line, line[::-1]) if _has_only_chains(own) else line
        hopping.sweep.extend(own._replace(place=own.place + len(hopping.order)) for own in sweep)
        hopping.order.extend(modes[k] for k in line)
    return hopping


def _ends(string: String) -> tuple[int, int]:
    return string.wires[0], string.wires[-1]


def _between_neighbours(string: String, places: Sequence[int]) -> tuple[tuple[int, ...], int]:
    """The Paulis of a hop on its two modes once they are neighbours, and the sign that it gets."""
    paulis, (first, last) = (string.paulis[0], string.paulis[-1]), _ends(string)
    if places[first] < places[last]:
        return paulis, 1
    # A CZ before and after exchanges X and Y on both.
    return tuple(X_AXIS + Y_AXIS - own for own in paulis), 1 if paulis[0] == paulis[1] else -1


def _as_lattice(task: Task, order: list[int]) -> tuple[list[Op], Approximation] | None:
    places, strings, factors = np.argsort(order).tolist(), [], []
    for string in task.hamiltonian.strings:
        is_hop = string.paulis[0] != Z_AXIS
        paulis, sign = _between_neighbours(string, places) if is_hop else (string.paulis, 1)
        strings.append(String(_ends(string) if is_hop else string.wires, paulis))
        factors.append(sign)
    signs, spins = reordering(order), task.spins
    is_basis_state = spins is not None and not abs(spins).min(axis=1).any()
    own = attrs.evolve(
        task,
        hamiltonian=from_table(len(order), strings, task.hamiltonian.table * factors),
        inputs=None if task.inputs is None else np.ascontiguousarray(applied(signs, task.inputs)),
        spins=spins if is_basis_state else None,  # The signs entangle any other product state.
    )
    if not (found := solve(own)):
        return None
    return [*signs, *found.formula.rotations(), *phase_ops(found.formula, own), *signs], found


def _swept(hamiltonian: Terms, hopping: Hopping, steps: int) -> Terms:
    """Sweeps forth and back in turn, with the diagonal terms around each."""
    hops = defaultdict[frozenset[int], list[tuple[String, float]]](list)
    diagonal = {String((wire,), (Z_AXIS,)): 0.0 for wire in range(hamiltonian.size)}
    for string, angle in hamiltonian.pairs():
        if string.paulis[0] == Z_AXIS:
            diagonal[string] = angle
        else:
            hops[frozenset(_ends(string))].append((string, angle / steps))
    line, sweep = [*hopping.order], list[tuple[String, float]]()
    for place, is_hop, is_swap in hopping.sweep:
        sweep += hops[frozenset(line[place : place + 2])] * is_hop
        if is_swap:
            line[place], line[place + 1] = line[place + 1], line[place]
    rotations = []
    for step in range(steps + 1):
        share = (0.5 if step in (0, steps) else 1) / steps
        rotations += [(string, share * angle) for string, angle in diagonal.items()]
        rotations += sweep[:: 1 - 2 * (step % 2)] * (step < steps)
    return hamiltonian.retimed(Terms.of(hamiltonian.size, rotations))


def _on_lines(formula: Terms, hopping: Hopping) -> list[Op]:
    """A formula of `_swept` as ops. Each place is on the wire of the mode that starts there."""
    wires, line = hopping.order, [*hopping.order]
    places, ops = np.argsort(line).tolist(), list[Op](reordering(line))
    sweeps = itertools.cycle((hopping.sweep, hopping.sweep[::-1]))

    def swap(place: int) -> None:
        ops.append(MatrixOp((wires[place], wires[place + 1]), SWAP @ CZ))
        line[place], line[place + 1] = line[place + 1], line[place]
        places[line[place]], places[line[place + 1]] = place, place + 1

    def turn(modes: Sequence[int], paulis: tuple[int, ...], angle: float) -> None:
        ops.append(
            PauliRotation(tuple(wires[places[own]] for own in modes), paulis, 2 * angle / np.pi)
        )

    for is_diagonal, run in itertools.groupby(
        formula.pairs(), lambda own: own[0].paulis[0] == Z_AXIS
    ):
        if is_diagonal:
            for string, angle in run:
                turn(*string, angle)
            continue
        hops = itertools.groupby(run, lambda own: _ends(own[0]))
        for place, is_hop, is_swap in next(sweeps):
            for string, angle in next(hops)[1] if is_hop else ():
                paulis, sign = _between_neighbours(string, places)
                turn(_ends(string), paulis, sign * angle)
            if is_swap:
                swap(place)
    # Plain swaps take each mode back to its own wire. Later passes turn them into a renaming.
    ops += (op.on([wires[place] for place in places]) for op in reordering(line))
    for place, mode in enumerate(wires):
        if (other := line.index(mode)) != place:
            ops.append(MatrixOp((wires[place], wires[other]), SWAP))
            line[place], line[other] = line[other], line[place]
    return ops

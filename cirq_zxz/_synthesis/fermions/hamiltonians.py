"""Hamiltonians that are quadratic in Majorana operators, for some order and axes of the wires.

A ring of spins has a term between its last wire and its first. That is a quadratic term times the
parity, the product of all Z. So such a ring is one free Hamiltonian for each of the two parities.
"""

from collections.abc import Iterator, Sequence

import attrs
import networkx as nx
import numpy as np
from scipy.linalg import null_space

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, PauliRotation, inverted
from cirq_zxz._core.evolution.terms import String, Terms, from_table
from cirq_zxz._core.linalg.paulis import ID, NEXT_AXIS, X_AXIS, Y_AXIS, Z_AXIS, H, S, Z
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._methods.fermions.circuits import checked_ops, lacking_phase, matchgates
from cirq_zxz._methods.fermions.givens import as_op, as_turns
from cirq_zxz._methods.fermions.turns import Turn, rotation_of, turns_of, undone
from cirq_zxz._methods.pauli.form import phase_op
from cirq_zxz._synthesis.evolution.layers import is_lattice
from cirq_zxz._synthesis.evolution.patches import bonds

# For each axis, the gate that takes Z to it, and X and Y to the two that follow it.
_FRAMES = {Z_AXIS: ID, X_AXIS: H @ dagger(S), Y_AXIS: S @ H}


@attrs.frozen(eq=False)
class FreeHamiltonian:
    terms: Terms  # Its wires are places in `order`, and the axis of each is called Z.
    order: list[int]
    frames: list[MatrixOp]  # For each place, the gate that takes Z to its true axis.

    @staticmethod
    def of(hamiltonian: Terms) -> "FreeHamiltonian | None":
        for order in _orders(hamiltonian):
            places = {wire: place for place, wire in enumerate(order)}
            if axes := _axes(hamiltonian, places):
                strings = [_renamed(string.on(places), axes) for string in hamiltonian.strings]
                frames = [MatrixOp((place,), _FRAMES[axis]) for place, axis in enumerate(axes)]
                return FreeHamiltonian(
                    from_table(len(order), strings, hamiltonian.table), order, frames
                )
        return None

    def parities(self, bits: Array | None) -> list[int]:
        """The parities, 1 or -1, that need a free Hamiltonian each."""
        if bits is not None:
            return [(-1) ** int(bits.sum())]
        return [1, -1] if any(map(_closes_ring, self.terms.strings)) else [1]

    def turns(self, parity: int) -> list[Turn]:
        """The exact evolution of the states of that parity."""
        size, (planes, signs), found = self.terms.size, planes_of(self.terms.strings, parity), []
        for angles in self.terms.table:
            generator = np.zeros((2 * size, 2 * size))
            np.add.at(generator, (planes[:, 1], planes[:, 0]), 2 * signs * angles)
            found += turns_of(generator - generator.T, is_generator=True)
        return found

    def placed(self, ops: Sequence[Op]) -> list[Op]:
        """Ops for `terms`, as ops for the Hamiltonian that was given."""
        return [op.on(self.order) for op in (*inverted(self.frames), *ops, *self.frames)]

    def exact_ops(self, bits: Array | None) -> list[Op]:
        """Ops for `terms` on any input, or on that basis state."""
        size, (even, *odd) = self.terms.size, map(self.turns, self.parities(bits))
        if odd:
            return _by_parity(even, odd[0], size)
        return [*checked_ops(matchgates(rotation_of(even, size), bits), even, size, bits)]


def is_quadratic(terms: Terms) -> bool:
    """Whether all are hops, pairings or numbers of modes, as they stand."""
    is_unchanged = _axes(terms, {wire: wire for wire in range(terms.size)}) == [Z_AXIS] * terms.size
    return is_unchanged and not any(map(_closes_ring, terms.strings))


def _by_parity(even: list[Turn], odd: list[Turn], size: int) -> list[Op]:
    """Ops that make some turns on the states of even parity, and others on the odd ones.

    The two are A·B and A·B† for some A and B. In its normal modes, B is a Z rotation on each wire.
    """
    modes = turns_of(rotation_of([*even, *undone(odd)], size))
    planes = np.vstack([np.zeros((0, 2 * size)), *(turn.plane for turn in modes)])
    basis = np.vstack([planes, null_space(planes).T])
    signs = np.ones(size)
    signs[-1] = np.sign(np.linalg.det(basis))
    basis[-1] *= signs[-1]
    middle = [Turn(k, np.eye(2), signs[k] * turn.angle / 2) for k, turn in enumerate(modes)]
    first = matchgates(basis, None)
    enter = as_turns(first)
    last = matchgates(rotation_of([*undone([*enter, *middle]), *even], size), None)
    ops: list[Op] = [*map(as_op, first)]
    for wire, _, angle in middle:
        if abs(angle) > tolerances.NOISE:  # Z times the parity is Z on all other wires.
            others = (*range(wire), *range(wire + 1, size))
            ops.append(PauliRotation(others, (Z_AXIS,) * len(others), angle / np.pi))
    phases = (
        lacking_phase([*enter, *own, *as_turns(last)], wanted, size, None)
        for own, wanted in ((middle, even), (undone(middle), odd))
    )
    return [*ops, *map(as_op, last), *sign_ops(size, *phases)]


def sign_ops(size: int, first: complex, second: complex | None = None) -> list[Op]:
    """Ops for a phase, or for a sign on the even states and a sign on the odd ones."""
    is_split = second is not None and (first * second).real < 0
    return [phase_op(0, first), *(MatrixOp((wire,), Z) for wire in range(size * is_split))]


def planes_of(strings: Sequence[String], parity: int) -> tuple[Array, Array]:
    """For each string, a row (i, j) and a sign such that the string is -i·sign·γ[i]·γ[j]."""
    rows = []
    for string in strings:
        (first, last), sign = string.ends, 1
        is_y, ends_in_y = string.paulis[0] == Y_AXIS, string.paulis[-1] == Y_AXIS
        if _closes_ring(string):  # The parity exchanges X and Y, and fills in the Zs.
            is_y, ends_in_y, sign = not is_y, not ends_in_y, parity * (-1) ** (is_y == ends_in_y)
        if first == last:
            rows.append((2 * first, 2 * first + 1, 1))
        else:
            rows.append((2 * first + 1 - is_y, 2 * last + ends_in_y, sign * (-1) ** is_y))
    return np.array(rows)[:, :2].copy(), np.array(rows)[:, 2]


def _closes_ring(string: String) -> bool:
    return string.wires[-1] - string.wires[0] >= len(string.wires)


def _orders(hamiltonian: Terms) -> Iterator[list[int]]:
    """The order along a chain or a ring, and the given order of the wires."""
    if is_lattice(hamiltonian):
        graph, ends_first = bonds(hamiltonian), nx.Graph()
        ends_first.add_nodes_from(sorted(graph, key=graph.degree))
        ends_first.add_edges_from(graph.edges)
        yield [*nx.dfs_preorder_nodes(ends_first)]
    yield list(range(hamiltonian.size))


def _axes(hamiltonian: Terms, places: dict[int, int]) -> list[int] | None:
    """For each place an axis such that every term is Z, or X or Y on both ends of a row of Zs."""
    allowed = [[Z_AXIS, X_AXIS, Y_AXIS] for _ in places]
    for string in hamiltonian.strings:
        own, paulis = string.on(places)
        if _closes_ring(String(own, paulis)) and own != (0, len(places) - 1):
            return None
        for place, pauli in zip(own, paulis, strict=True):
            is_end = len(own) > 1 and place in (own[0], own[-1])
            allowed[place] = [axis for axis in allowed[place] if (axis != pauli) == is_end]
            if not allowed[place]:
                return None
    return [axes[0] for axes in allowed]


def _renamed(string: String, axes: list[int]) -> String:
    """The string once the axis of each wire is called Z."""
    names = ({axes[wire]: Z_AXIS, NEXT_AXIS[axes[wire]]: X_AXIS} for wire in string.wires)
    paulis = (own.get(pauli, Y_AXIS) for own, pauli in zip(names, string.paulis, strict=True))
    return String(string.wires, tuple(paulis))

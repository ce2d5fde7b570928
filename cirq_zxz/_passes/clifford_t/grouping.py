"""Groups the rotations by inexact angles into multiplexors, each of which costs as much as one.

A multiplexor holds rotations about three strings that anticommute, and about their products with a
fourth that commutes with them. So any two rotations fit into one, whether they commute or not, and
up to six independent ones do. A later rotation joins an earlier one if it commutes with all
between.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from cirq_zxz._core.budget import chord
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.pauli.rotations import Rotation, Rotations, op_of
from cirq_zxz._methods.pauli.table import KIND, WALL
from cirq_zxz._methods.pauli.tableau import strings_of
from cirq_zxz._methods.t_sequences.cliffords import is_inexact
from cirq_zxz._methods.t_sequences.sequences import is_searchable
from cirq_zxz._passes.clifford_t.strings import String, multiplexed
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.shorten.simplify import stretches

# How many rotations ahead a partner is looked for, so that the time stays linear.
_REACH = 128


def group_rotations(program: Program, settings: Settings) -> Program | None:
    """Groups the ops in the program's order and sorted into layers, and takes the fewer groups."""
    if not (rotations := Rotations.of(program.ops)).is_inexact.any():
        return None
    count, work = program.t_cost.sequences, settings.level.lattice_work
    is_general = is_searchable(count, chord(program.ledger.left) / count, work)
    options = []
    for ops in program.ops, _in_layers(rotations):
        parts = [Rotations.of(own) for own in stretches(ops)]
        options.append([(part, _Grouper(part, is_general).groups()) for part in parts])
    best = min(options, key=lambda parts: sum(len(groups) for _, groups in parts))
    return program.with_ops([op for part in best for op in _with_multiplexors(*part)])


def _in_layers(rotations: Rotations) -> list[Op]:
    """The same ops, with each inexact rotation as early as those before it on its wires allow.

    Rotations on distant wires then stand together, and can pair.
    """
    clocks: dict[Hashable, int] = defaultdict(int)
    layers: dict[int, list[Op]] = defaultdict(list)
    for _, item in rotations.items():
        op = op_of(item)
        time = max(clocks[need] for need in (*op.wires, *op.keys))
        # Inexact rotations take the odd layers, and all else the even ones.
        time += (time % 2) != (isinstance(item, Rotation) and is_inexact(item.turns))
        layers[time].append(op)
        clocks.update(dict.fromkeys((*op.wires, *op.keys), time))
    ops = [op for time in sorted(layers) for op in layers[time]]
    return rotations.with_phase(ops)


class _Grouper:
    """Finds groups among the rows that are no Cliffords, from their strings on the input.

    A string is an integer with two bits for each wire, so that a product is an exclusive or.
    """

    def __init__(self, rotations: Rotations, is_general: bool) -> None:
        strings = strings_of(rotations.table, rotations.turns, len(rotations.wires))
        self._rows, self._is_general = strings.rows, is_general
        self._is_inexact = rotations.is_inexact[strings.rows].tolist()
        self._is_wall = (rotations.table[strings.rows, KIND] == WALL).tolist()
        x, z = strings.paulis & 1, strings.paulis >> 1
        self._strings, self._swapped = _integers(np.hstack([x, z])), _integers(np.hstack([z, x]))
        self._is_taken = [False] * len(self._rows)
        self._blockers: dict[int, list[int]] = {}

    def groups(self) -> list[list[int]]:
        """The rows of each group."""
        groups = []
        for first in range(len(self._rows)):
            if self._is_inexact[first] and not self._is_taken[first]:
                # Of two equally large groups, a commuting one is quicker to approximate.
                ways = (True, False) if self._is_general else (True,)
                group = max((self._grown(first, commutes) for commutes in ways), key=len)
                for member in group:
                    self._is_taken[member] = True
                groups.append(self._rows[group].tolist())
        return groups

    def _grown(self, first: int, commutes: bool) -> list[int]:
        """The group that starts at `first`, and whose second member `commutes` with it or not."""
        group, span = [first], {0, self._strings[first]}
        for later in range(first + 1, min(first + _REACH, len(self._rows))):
            if self._is_taken[later] or self._is_wall[later]:
                continue
            string = self._strings[later]
            if not all(self._is_taken[b] or b < first or b in group for b in self._blocking(later)):
                continue
            clashes = [self._anticommute(later, member) for member in group]
            if string in span:
                # A string that commutes with all members and equals none acts only on the control.
                joins = any(clashes) or string in (self._strings[member] for member in group)
            elif not self._is_inexact[later]:
                joins = False
            elif len(span) == 2:
                joins = clashes[0] != commutes
            else:
                joins = len(span) == 4 and self._is_general and (all if commutes else any)(clashes)
            if joins:
                group.append(later)
                span |= {string ^ known for known in span}
        return group

    def _blocking(self, later: int) -> list[int]:
        """The earlier rows within reach that anticommute with `later`, the nearest first."""
        if later not in self._blockers:
            rows = range(later - 1, max(later - _REACH, -1), -1)
            self._blockers[later] = [row for row in rows if self._anticommute(row, later)]
        return self._blockers[later]

    def _anticommute(self, first: int, second: int) -> bool:
        return (self._strings[first] & self._swapped[second]).bit_count() % 2 == 1


def _integers(bits: Array) -> list[int]:
    return [int.from_bytes(row.tobytes()) for row in np.packbits(bits, axis=1)]


def _with_multiplexors(rotations: Rotations, groups: list[list[int]]) -> list[Op]:
    """The ops, with a multiplexor for each group where the group's first rotation stood."""
    items = dict(rotations.items())
    turning = {row: item for row, item in items.items() if isinstance(item, Rotation)}
    made: dict[int, list[Op]] = {row: [] for group in groups for row in group}
    for group in groups:
        strings = []
        for row in group:
            string = String.of(turning[row])
            for between in range(row - 1, group[0], -1):
                if (gate := turning.get(between)) and not gate.turns % 1:
                    string = string.turned(gate._replace(turns=-gate.turns))
            strings.append(string)
        made[group[0]] = multiplexed(strings, [turning[row].turns for row in group])
    ops: list[Op] = []
    for row, item in items.items():
        ops += made[row] if row in made else [op_of(item)]
    return rotations.with_phase(ops)

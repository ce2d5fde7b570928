"""Signed Pauli strings, and the Clifford gates that bring a multiplexor's onto two wires."""

from typing import NamedTuple

import numpy as np

from cirq_zxz._core.accuracy import require_accuracy
from cirq_zxz._core.circuit.op import Multiplexor, Op
from cirq_zxz._core.linalg.paulis import ID, NEXT_AXIS, Z_AXIS
from cirq_zxz._methods.pauli.rotations import Rotation
from cirq_zxz._methods.t_sequences.cliffords import rotation


class String(NamedTuple):
    paulis: dict[int, int]  # By wire, without identities.
    sign: int = 1

    @staticmethod
    def of(rotation: Rotation) -> "String":
        a, b, p, q, _ = rotation
        return String({a: p, b: q} if q else {a: p})

    def commutes(self, other: "String") -> bool:
        return sum(self.paulis.get(wire, p) != p for wire, p in other.paulis.items()) % 2 == 0

    def times(self, other: "String") -> "String":
        """The product of the two strings, divided by i if they anticommute."""
        paulis, power = dict(self.paulis), 0
        for wire, q in other.paulis.items():
            if (p := paulis.pop(wire, 0)) != q:
                paulis[wire] = p ^ q
                power += p and (1 if NEXT_AXIS[p] == q else -1)
        return String(paulis, self.sign * other.sign * (1 - (power & 2)))

    def turned(self, clifford: Rotation) -> "String":
        """C·string·C†, for a rotation C by a whole number of quarter turns."""
        if clifford.a not in self.paulis and clifford.b not in self.paulis:
            return self
        axis, result = String.of(clifford), self
        for _ in range(0 if self.commutes(axis) else int(clifford.turns) % 4):
            result = axis.times(result)
        return result


def multiplexed(strings: list[String], turns: list[float]) -> list[Op]:
    """Rotations about those strings in time order, as one multiplexor between Clifford gates.

    Each string must be one of three that anticommute, or that times a fourth which commutes with
    them all. The fourth becomes Z on the control, and the three become the target's axes.
    """
    frame = _Frame(strings)
    target = frame.to_z(0, next(iter(strings[0].paulis)))
    across = next((i for i, own in enumerate(strings) if not own.commutes(strings[0])), None)
    if across is not None:
        frame.gather(across, target, Z_AXIS)
    wires: tuple[int, ...] = (target,)
    for index, string in enumerate(frame.strings):
        if others := [wire for wire in string.paulis if wire != target]:
            # The fourth string is this one without its Pauli on the target.
            frame.strings.append(String({wire: string.paulis[wire] for wire in others}))
            wires = frame.to_z(-1, others[0]), target
            frame.strings.pop()
            if target not in frame.strings[index].paulis:
                frame.apply(Rotation(wires[0], target, NEXT_AXIS[Z_AXIS], Z_AXIS, 1))
                frame.apply(Rotation(wires[0], wires[0], NEXT_AXIS[Z_AXIS], 0, -1))
            break

    branches = np.array([ID] * len(wires))
    for (paulis, sign), own in zip(frame.strings, turns, strict=True):
        axis = paulis.get(target, 0)
        is_controlled = paulis != {target: axis}
        is_sound = axis and paulis in ({target: axis}, {wires[0]: Z_AXIS, target: axis})
        require_accuracy(not is_sound, 0, "the strings of a multiplexor")
        senses = [1, 1 - 2 * is_controlled][: len(wires)]
        branches = np.array([rotation(axis, sense * sign * own) for sense in senses]) @ branches
    leave = [gate._replace(turns=-gate.turns) for gate in reversed(frame.gates)]
    return [*(g.op for g in frame.gates), Multiplexor(wires, branches), *(g.op for g in leave)]


class _Frame:
    """A growing list of Clifford gates, and the strings conjugated by them."""

    def __init__(self, strings: list[String]) -> None:
        self.strings, self.gates = [*strings], list[Rotation]()

    def apply(self, gate: Rotation) -> None:
        self.gates.append(gate)
        self.strings = [string.turned(gate) for string in self.strings]

    def gather(self, index: int, wire: int, axis: int) -> None:
        """Clears a string from all other wires, by gates that commute with `axis` on this one."""
        for other, pauli in self.strings[index].paulis.items():
            if other != wire:
                self.apply(Rotation(other, wire, pauli, axis, 1))

    def to_z(self, index: int, wire: int) -> int:
        """Makes a string ±Z on one of its wires, which it returns."""
        self.gather(index, wire, NEXT_AXIS[self.strings[index].paulis[wire]])
        if (pauli := self.strings[index].paulis[wire]) != Z_AXIS:
            self.apply(Rotation(wire, wire, pauli ^ Z_AXIS, 0, 1))
        return wire

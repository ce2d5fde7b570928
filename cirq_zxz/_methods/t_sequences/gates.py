"""Spells rotations by multiples of π/4 in H, S, T, their inverses, the Paulis and CNOT.

Each wire holds its one-qubit Cliffords back, and writes only the H or S that turns the next
rotation's axis to Z, or to X for the target of a CNOT.
"""

import cmath
import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.circuit.op import Step
from cirq_zxz._core.linalg.paulis import NEXT_AXIS, X_AXIS, Y_AXIS, Z_AXIS, H
from cirq_zxz._methods.t_sequences import cliffords
from cirq_zxz._methods.t_sequences.cliffords import AXES, IMAGE, INVERSE, PRODUCT, TURN, is_t

Gate = tuple[str, tuple[int, ...]]  # Its name in OpenQASM, and its wires.

# Each gate is a Clifford of determinant 1, times exp(iπ/8) to some power.
_CLIFFORDS = {
    "h": (int(cliffords.nearest(cliffords.quaternion_of(np.asarray(-1j * H)))), 4),
    "s": (TURN[Z_AXIS][1], 2),
    "sdg": (TURN[Z_AXIS][-1], -2),
    "x": (TURN[X_AXIS][2], 4),
    "y": (TURN[Y_AXIS][2], 4),
    "z": (TURN[Z_AXIS][2], 4),
}
_MINUS_ONE = TURN[Z_AXIS][4]
# The gates that take one axis to another.
_TO_AXIS = {
    Z_AXIS: {Z_AXIS: (), X_AXIS: ("h",), Y_AXIS: ("s", "h")},
    X_AXIS: {X_AXIS: (), Z_AXIS: ("h",), Y_AXIS: ("s",)},
}


class GateWriter:
    def __init__(self) -> None:
        self._gates: list[Gate] = []
        self._held: dict[int, int] = defaultdict(int)
        self._last_t: dict[int, int] = {}  # The row of a wire's last gate, if that is a T.
        self._eighths = 0  # The phase that the gates lack, in units of π/8.

    @property
    def phase(self) -> complex:
        """The global phase that all gates so far lack."""
        return cmath.exp(0.125j * cmath.pi * (self._eighths % 16))

    def taken(self, wires: Sequence[int]) -> list[Gate]:
        """The gates since the last call, after which nothing is held back on those wires."""
        for wire in wires:
            for name in _SPELLINGS[self._held[wire]]:
                self._write(name, wire)
            self._eighths += 8 * (self._held[wire] == _MINUS_ONE)
            self._held[wire] = 0
        gates, self._gates, self._last_t = self._gates, [], {}
        return gates

    def rotate(self, wire: int, axis: int, turns: float) -> None:
        """Rotates a wire about an axis by `turns` quarter turns, a multiple of 1/2."""
        if is_t(turns):
            half = 0.5 if turns > 0 else -0.5
            sign = self._align(wire, axis, Z_AXIS) * round(2 * half)
            self._last_t[wire] = len(self._gates)
            self._gates.append(("t" if sign > 0 else "tdg", (wire,)))
            self._eighths -= sign
            turns -= half
        self._held[wire] = PRODUCT[TURN[axis][int(turns) % 8]][self._held[wire]]

    def rotate_pair(self, a: int, b: int, p: int, q: int, turns: float) -> None:
        """Rotates by `turns` quarter turns about the Pauli p on wire a times q on wire b."""
        if is_t(turns):
            before = NEXT_AXIS[NEXT_AXIS[q]]
            self._quarter_turn(a, b, p, before, 1)
            self.rotate(b, NEXT_AXIS[q], turns)
            self._quarter_turn(a, b, p, before, -1)
            return
        halves, is_odd = divmod(int(turns), 2)
        if is_odd:
            self._quarter_turn(a, b, p, q, 1)
        self.rotate(a, p, 2 * halves)
        self.rotate(b, q, 2 * halves)
        self._eighths += 4 * halves

    def multiplex(self, control: int, target: int, steps: list[Step]) -> None:
        """Writes a multiplexor's steps, with about one CNOT for every three.

        The branch in which the control is 1 carries an extra Pauli gate, its frame. A rotation that
        anticommutes with the frame is reversed in that branch, and a CNOT changes the frame. If no
        step is controlled, the control is not touched.
        """
        frame = 0

        def change(new: int) -> int:
            if difference := PRODUCT[new][INVERSE[frame]]:
                axis, turns = cliffords.PAULI_TURNS[difference]
                self.rotate(target, axis, turns / 2)
                self.rotate_pair(control, target, Z_AXIS, axis, -turns / 2)
            return new

        for row, (axis, turns, is_controlled) in enumerate(steps):
            if not is_t(turns):
                back = TURN[axis][int(turns if is_controlled else -turns)]
                frame = PRODUCT[PRODUCT[TURN[axis][int(turns)]][frame]][back]
            elif not _suits(frame, steps[row]):
                paulis = 0, *(TURN[own][2] for own in AXES)
                frame = change(max(paulis, key=lambda pauli: _suited_run(pauli, steps, row)))
            self.rotate(target, axis, turns)
        change(0)

    def _quarter_turn(self, a: int, b: int, p: int, q: int, turns: int) -> None:
        # The control of the CNOT is the wire with which fewer H and S gates have to be written.
        on_a, on_b = self._unheld(a, p)[0], self._unheld(b, q)[0]
        to_x, to_z = _TO_AXIS[X_AXIS], _TO_AXIS[Z_AXIS]
        if len(to_x[on_a] + to_z[on_b]) < len(to_z[on_a] + to_x[on_b]):
            a, b, p, q = b, a, q, p
        turns *= self._align(a, p, Z_AXIS) * self._align(b, q, X_AXIS)
        # A quarter turn about Z⊗X is a CNOT, with a quarter turn of each wire and a phase.
        self._gates.append(("cx", (a, b)))
        for wire, axis in (a, Z_AXIS), (b, X_AXIS):
            self._held[wire] = PRODUCT[self._held[wire]][TURN[axis][turns]]
            self._last_t.pop(wire, None)
        self._eighths += 2 * turns

    def _align(self, wire: int, axis: int, wanted: int) -> int:
        """Writes H or S until the held Clifford maps `wanted` to ±`axis`, and returns that sign."""
        for name in _TO_AXIS[wanted][self._unheld(wire, axis)[0]]:
            if name == "s" and wire in self._last_t:
                # S or S† will do. T·S† = T† and T†·S = T, so flipping the last T saves a gate.
                was_t = self._gates[self._last_t[wire]][0] == "t"
                self._gates[self._last_t[wire]] = "tdg" if was_t else "t", (wire,)
                self._account("sdg" if was_t else "s", wire)
            else:
                self._write(name, wire)
        return self._unheld(wire, axis)[1]

    def _unheld(self, wire: int, axis: int) -> tuple[int, int]:
        """The axis and the sign that `axis` has before the wire's held Clifford."""
        return IMAGE[INVERSE[self._held[wire]]][axis]

    def _write(self, name: str, wire: int) -> None:
        self._gates.append((name, (wire,)))
        self._last_t.pop(wire, None)
        self._account(name, wire)

    def _account(self, name: str, wire: int) -> None:
        clifford, eighths = _CLIFFORDS[name]
        self._held[wire] = PRODUCT[self._held[wire]][INVERSE[clifford]]
        self._eighths -= eighths


def _suits(pauli: int, step: Step) -> bool:
    return (IMAGE[pauli][step.axis][1] < 0) == step.is_controlled


def _suited_run(pauli: int, steps: list[Step], start: int) -> int:
    """The first row from `start` that is a Clifford gate, or that the Pauli does not suit."""
    while start < len(steps) and is_t(steps[start].turns) and _suits(pauli, steps[start]):
        start += 1
    return start


def _spellings() -> dict[int, tuple[str, ...]]:
    """The fewest gates for each Clifford, in time order and up to its sign."""
    found: dict[int, tuple[str, ...]] = {}
    for names in itertools.chain(*(itertools.product(_CLIFFORDS, repeat=n) for n in range(4))):
        product = 0
        for name in names:
            product = PRODUCT[_CLIFFORDS[name][0]][product]
        found.setdefault(product, names)
        found.setdefault(PRODUCT[_MINUS_ONE][product], names)
    return found


_SPELLINGS = _spellings()

"""Gates with many controls as Toffoli gates, which are exact in Clifford+T.

The AND of the controls is built up on clean ancillas, and stays there for as long as the next
gates begin with the same controls. Where those ancillas run out, the controls that are already in
the AND serve as further ones, as in `many_controls`. Without any, a free wire is borrowed.
"""

from collections.abc import Sequence

import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp, Toffoli, cnot, diagonal_op
from cirq_zxz._core.linalg.paulis import H, X, Z, exp_i
from cirq_zxz._synthesis.structure.many_controls import and_ladder

_T_ROTATIONS = {sign: exp_i(sign * np.pi / 8, Z) for sign in (1, -1)}


def controlled_iz(a: list[MatrixOp], b: list[MatrixOp], target: int, sign: int) -> list[MatrixOp]:
    """sign·iZ on the target where the circuits `a` and `b` would both flip it.

    The circuits of the two signs mirror each other.
    """
    ops: list[MatrixOp] = []
    for flip, angle in zip((b, a, b, a), (1, -1, 1, -1), strict=True):
        ops += diagonal_op((target,), _T_ROTATIONS[sign * angle]), *flip
    return ops[::sign]


class LadderWriter:
    """Writes gates on `size` wires, after which come `clean` ancillas in |0>."""

    def __init__(self, size: int, clean: int) -> None:
        self.size, self.clean = size, clean
        self._ops: list[MatrixOp] = []
        self._held: list[int] = []  # Ancilla k holds the AND of the first k + 2 of these wires.

    def finished(self) -> list[MatrixOp]:
        self._keep(0)
        return self._ops

    def has_room(self, wires: int) -> bool:
        """Whether a flip or a sign on so many wires, its controls included, can be written."""
        return bool(wires <= 3 or wires < self.size or self.clean)

    def add(self, *ops: MatrixOp) -> None:
        """Plain gates, each of which changes only its last wire."""
        for op in ops:
            if op.wires[-1] in self._held:
                self._keep(self._held.index(op.wires[-1]))
            self._ops.append(op)

    def flip(self, controls: list[int], target: int, is_prefix: bool = False) -> None:
        """X under the controls. If they are a prefix of the next gate's, their AND is kept."""
        if self.clean:
            is_kept = is_prefix and len(controls) <= self.clean + 1
            ladder, ands = self._gathered(controls, 1 if is_kept else 2, target)
            self._ops += *ladder, _flip(ands, target), *ladder[::-1]
        else:
            self._ops += self._borrowing(controls, target)

    def phase(self, wires: list[int], turns: int) -> None:
        """i^turns where all the wires are 1. An odd power on over two needs a clean ancilla."""
        if turns == 2 and len(wires) > 2:
            self.add(hadamard := MatrixOp((wires[-1],), H))
            self.flip(wires[:-1], wires[-1])
            self.add(hadamard)
        else:
            ladder, ands = self._gathered(wires, 2)
            entries = [*[1] * (2 ** len(ands) - 1), 1j**turns]
            self._ops += *ladder, diagonal_op(tuple(ands), np.diag(entries)), *ladder[::-1]

    def iz(self, controls: list[int], target: int, sign: int) -> None:
        """sign·iZ under the controls. It needs no other wire, as each half borrows the other."""
        halves = (self._borrowing(controls[start::2], target) for start in (0, 1))
        self._ops += controlled_iz(next(halves), next(halves), target, sign)

    def _gathered(
        self, controls: list[int], count: int, target: int = -1
    ) -> tuple[list[MatrixOp], list[int]]:
        """Brings the AND onto at most `count` wires: gates that must be undone, and those wires."""
        pairs = zip(self._held, controls, strict=False)
        self._keep([*(held == wire != target for held, wire in pairs), False].index(False))
        while len(ands := self._ands(controls)) > count and len(self._held) <= self.clean:
            self._held = controls[: max(len(self._held), 1) + 1]
            self._ops.append(_flip(ands[:2], self.size + len(self._held) - 2))
        if len(ands) <= count:
            return [], ands
        ladder, rest = _ladder(ands[1:], controls[:2])
        return ladder, [ands[0], rest]

    def _ands(self, controls: list[int]) -> list[int]:
        """The controls, with the ancilla in place of those that it holds."""
        count = len(self._held)
        return [self.size + count - 2, *controls[count:]] if count else controls

    def _keep(self, count: int) -> None:
        """Clears the ancillas that hold more than the first `count` wires."""
        while (length := len(held := self._held)) > count:
            self._held = held[:-1] if length > 2 else []
            self._ops.append(_flip(self._ands(held), self.size + length - 2))

    def _borrowing(self, controls: list[int], target: int) -> list[MatrixOp]:
        """Flips the target twice, and between them toggles a free wire by the first two controls.

        The two flips cancel unless it was toggled, so the wire's own state does not matter.
        """
        if len(controls) <= 2:
            return [_flip(controls, target)]
        free = min(set(range(self.size)) - {*controls, target})
        ladder, rest = _ladder(controls[2:], controls[:2])
        return [_flip(controls[:2], free), *ladder, _flip([free, rest], target), *ladder[::-1]] * 2


def _ladder(wires: list[int], ones: list[int]) -> tuple[list[MatrixOp], int]:
    """Gates that leave the AND of `wires` on one wire where both of `ones` are 1, and that wire."""
    stores, (result,) = and_ladder(wires, ones, 1)
    return [op for pair, wire in stores for op in (_flip([], wire), _flip(pair, wire))], result


def _flip(controls: Sequence[int], target: int) -> MatrixOp:
    if len(controls) == 2:
        return Toffoli((*controls, target))
    return cnot(controls[0], target) if controls else MatrixOp((target,), X)

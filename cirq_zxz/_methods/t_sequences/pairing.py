"""Two words for the price of one: a multiplexor whose branches share their T gates.

A rotation by π/4 about Z⊗P is one T gate, like one about P alone, and turns the two branches in
opposite senses. A rotation by -π/4 is one by π/4 with a quarter turn, which swaps the two other
axes in the rest of the word. So at each step, the sense of the second branch can be chosen to make
its next axis that of the first. Compare Yamazaki, Akibue and Sano, arXiv:2603.14202.
"""

from cirq_zxz._core.circuit.op import Step
from cirq_zxz._methods.t_sequences.cliffords import AXES, IMAGE, INVERSE, PAULI_TURNS, PRODUCT, TURN
from cirq_zxz._methods.t_sequences.words import Word


def paired_cost(first: Word, second: Word) -> float:
    """The T gates of `paired`, or up to four less if a word has under two letters.

    Only words whose lengths have the same parity can be paired.
    """
    lengths = len(first.axes), len(second.axes)
    if sum(lengths) % 2:
        return float("inf")
    # To rotate one branch alone takes two. That aligns the axes at one end and evens the lengths.
    misfits = sum(a != b for a, b in zip(first.ends, second.ends, strict=True))
    return max(lengths) + 2 * max(misfits - (not all(lengths)), lengths[0] != lengths[1])


def paired(first: Word, second: Word) -> list[Step]:
    """Steps in time order that make the first word where the control is 0, and else the second."""
    if first.ends[0] != second.ends[0] or first.ends[1] == second.ends[1]:
        return _walked(first, second)[::-1]
    # The walk evens out the lengths at its start, so it starts from the end whose axes differ.
    steps = _walked(first.inverse(), second.inverse())
    return [step._replace(turns=-step.turns) for step in steps]


class _Rest:
    """What is left of a word: a Clifford `frame`, then the signed letters, then a last Clifford."""

    def __init__(self, word: Word) -> None:
        self.frame, self.clifford = 0, word.clifford
        self.letters = [(axis, 1) for axis in reversed(word.axes)]  # The first is on top.

    @property
    def axis(self) -> int:
        return IMAGE[self.frame][self.letters[-1][0]][0] if self.letters else 0

    def take(self, axis: int) -> None:
        """Takes a rotation by π/4 off the left. A word that starts with another axis grows."""
        if axis != self.axis:
            own, sign = IMAGE[INVERSE[self.frame]][axis]
            self.letters.append((own, -sign))
            return
        own, sign = self.letters.pop()
        if sign * IMAGE[self.frame][own][1] < 0:
            self.turn(axis, 1)

    def turn(self, axis: int, turns: int) -> None:
        """Takes so many quarter turns off its left."""
        self.frame = PRODUCT[TURN[axis][-turns]][self.frame]

    @property
    def end(self) -> int:
        return PRODUCT[self.frame][self.clifford]


def _walked(first: Word, second: Word) -> list[Step]:
    """The steps that make both words, from left to right as matrices."""
    zero, one, steps = _Rest(first), _Rest(second), list[Step]()

    def turn_one(axis: int, turns: int) -> None:
        one.turn(axis, turns)
        steps.extend([Step(axis, turns / 2), Step(axis, -turns / 2, True)])

    def misfit(preferred: int = 1) -> int:
        """An axis about which a quarter turn brings the branches closer, or 0 if they agree."""
        if zero.letters or one.letters:
            return zero.axis ^ one.axis if len(zero.letters) == len(one.letters) else 0
        images = IMAGE[PRODUCT[one.end][INVERSE[zero.end]]]
        fixed = [axis for axis in AXES if images[axis][0] == axis]
        return 0 if len(fixed) == 3 else (*fixed, preferred)[0]

    while zero.letters or one.letters:
        if axis := misfit():
            turn_one(axis, 1)
        axis = max(zero, one, key=lambda rest: len(rest.letters)).axis
        zero.take(axis)
        one.take(axis)
        # Branches of one length must go on along one axis. Otherwise the shorter must grow.
        is_uneven = len(zero.letters) != len(one.letters)
        if is_controlled := zero.axis == one.axis if is_uneven else misfit(axis) == axis:
            one.turn(axis, -1)
        steps.append(Step(axis, 0.5, is_controlled))
    while axis := misfit():
        turn_one(axis, 1)
    # They now differ by a Pauli gate or a sign, which a Clifford gate makes under a control.
    if difference := PRODUCT[one.end][INVERSE[zero.end]]:
        turn_one(*PAULI_TURNS[difference])
    return steps + _QUARTER_TURNS[zero.end]


def _quarter_turns() -> dict[int, list[Step]]:
    """Each Clifford gate as steps."""
    found, queue = {0: list[Step]()}, [0]
    for known in queue:
        for axis in AXES:
            if (new := PRODUCT[known][TURN[axis][1]]) not in found:
                found[new] = [*found[known], Step(axis, 1)]
                queue.append(new)
    return found


_QUARTER_TURNS = _quarter_turns()

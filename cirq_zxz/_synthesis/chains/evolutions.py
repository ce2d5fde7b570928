"""Compresses an evolution on a chain, or as much of its time as can be simulated."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import MatrixOp
from cirq_zxz._core.evolution.terms import Terms, joined
from cirq_zxz._synthesis.chains.pairs import as_pairs
from cirq_zxz._synthesis.chains.search import LIMITS, Compression, Fit, Simulated
from cirq_zxz._synthesis.evolution import layers, trotter

# Blanes and Moan's method of fourth order, which errs far less than Suzuki's for its length.
_HALF = [
    0.0792036964311957, 0.1303114101821663, 0.2228614958676077,
    -0.3667132690474257, 0.3246481886897062, 0.1096884778767498,
]  # fmt: skip
_FOURTH_ORDER, _SECOND_ORDER = [*_HALF, *_HALF[::-1]], [0.5, 0.5]
# With steps of this `Terms.strength`, such a formula is off by an angle of about 1e-3·√wires.
_STEP_STRENGTH, _STEP_ERROR = 1.75, 1e-3
_MAX_PIECES = 400
_MIN_SHARE = 1 / 4  # To compress a smaller share of the time gains too little.


def compressed_evolution(
    task: Compression, hamiltonian: Terms, order: Sequence[int], gates: float
) -> tuple[Fit, Terms, Terms] | None:
    """A fit for the first part of the evolution, that part, and the rest, which may be empty.

    The fit is on places in `order`. A fit for a share of the time gets that share of the task's
    angle, and must take less than that share of `gates` two-qubit gates.
    """
    limits, colours = LIMITS[task.effort], layers.colours(hamiltonian)
    # A fitted layer stands for a strength of about 1.
    if hamiltonian.strength * _MIN_SHARE > limits.depth:
        return None
    # The simulation should err by at most a tenth of what the fit may.
    step = _STEP_STRENGTH * min(task.angle / 10 / (_STEP_ERROR * task.size**0.5), 1) ** 0.25
    tiny = step**2 / 20  # For a shorter step, the second order is as good.
    counts = {stage: math.ceil(stage.strength / step) for stage in hamiltonian.stages}
    pieces = [own for stage, count in counts.items() for own in [stage.sliced(count)] * count]
    if len(pieces) > _MAX_PIECES:
        return None

    @functools.cache
    def formula(piece: Terms, steps: int) -> list[MatrixOp]:
        # The one-wire terms go between the first two colours.
        terms = sorted(piece.pairs(), key=lambda term: (colours.get(term[0].wires, 0.5), term[0]))
        shares = _SECOND_ORDER if piece.strength < tiny else _FOURTH_ORDER
        return as_pairs(
            trotter.swept(Terms.of(piece.size, terms), shares, steps).rotations(), order
        )

    def pairs(count: int, steps: int) -> list[MatrixOp]:
        return [op for piece in pieces[:count] for op in formula(piece, steps)]

    def fitted(head: Terms, count: int, share: float) -> Fit | None:
        deepest = min(layers.useless_depth(head, colours, share * gates), limits.depth)
        if not (depths := range(max(max(colours.values()) + 1, 2), deepest)):
            return None
        own = attrs.evolve(task, angle=share * task.angle)
        rough, fine = own.after(pairs(count, 1), is_rough=True), own.after(pairs(count, 2))
        change = math.acos(min(abs(rough.overlaps(fine).mean()), 1))
        # Half steps err by a third of the change that they make at order 2, and by a 15th at
        # order 4. These divisors leave a margin of one half.
        error = change / (2 if min(piece.strength for piece in pieces) < tiny else 10)
        return own.shortest(
            lambda depth: as_pairs(layers.layered(head, depth, colours).rotations(), order),
            depths,
            Simulated(fine, fine.error + error),
        )

    times = np.cumsum([0, *(piece.strength for piece in pieces)])
    lengths = [len(formula(piece, 1)) for piece in pieces]
    for reach in task.parts(pairs(len(pieces), 1), times[1:].repeat(lengths)):
        count = int(np.cumsum(lengths).searchsorted(reach, "right"))
        if (share := times[count] / times[-1]) < _MIN_SHARE:
            break
        if fit := fitted(head := joined(pieces[:count]), count, share):
            return fit, head, joined(pieces[count:] or [Terms.of(task.size, [])])
    return None

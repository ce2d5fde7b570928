"""The fitter's inner loops. Every matrix in them is flat, row after row."""

import math

from cirq_zxz._core.fitting.shapes import FREE
from cirq_zxz._core.kernel import helper, kernel
from cirq_zxz._core.linalg.stacks import Array


@helper
def _apply(gate: Array, state: Array, first: int, second: int, copy: Array, copied: int) -> None:
    """A 4x4 gate on two bits of the index. The copy has those two as its last bits."""
    both, at = first | second, 0
    for quad in range(len(state) >> 2):
        a, b, c, d = state[at], state[at | second], state[at | first], state[at | both]
        for i in range(4):
            new = gate[4 * i] * a + gate[4 * i + 1] * b + gate[4 * i + 2] * c + gate[4 * i + 3] * d
            state[at | (i >> 1) * first | (i & 1) * second] = new
            if copied:
                copy[4 * quad + i] = new
        at = (at | both) + 1 & ~both


@kernel
def sweep(
    pairs: Array,
    shapes: Array,
    cores: Array,
    slots: Array,
    start: int,
    stop: int,
    states: Array,
    pending: Array,
    partial: Array,
    gate: Array,
) -> None:
    """Takes each circuit's transposed unitary through a range of its blocks.

    A one-qubit gate is `pending` until the next block on its wire. Steps past the last block
    apply those that are left, two at a time. Unless it is empty, `partial` gets the unitary where
    each block is varied: before a free core, and after any other.
    """
    count, n, copied = pairs.shape[1], pending.shape[1], partial.shape[2]
    for row in range(len(pairs)):
        state = states[row]
        for k in range(start, stop):
            a = pairs[row, k, 0] if k < count else 2 * (k - count)
            b = pairs[row, k, 1] if k < count else (a + 1) % n
            for i in range(16):
                gate[i] = (
                    pending[row, a, i >> 2 & 2 | i >> 1 & 1] * pending[row, b, i >> 1 & 2 | i & 1]
                )
            for i in range(4):
                pending[row, a, i] = slots[row, n + 2 * k, i] if k < count else i % 3 == 0
                pending[row, b, i] = slots[row, n + 2 * k + 1, i] if k < count else i % 3 == 0
            is_split = copied > 0 and shapes[row, k] == FREE
            first, second = 1 << n - 1 - a, 1 << n - 1 - b
            if k < count and not is_split:
                _apply(cores[row, k], gate, int(8), int(4), gate, int(0))
            _apply(gate, state, first, second, partial[row, k - start], copied)
            if is_split:
                _apply(cores[row, k], state, first, second, gate, int(0))


@kernel
def turn(generators: Array, shapes: Array, start: int, partial: Array, turned: Array) -> None:
    """Adds each generator of each block, times the first columns of its unitary, to `turned`."""
    size, count, width, entries = turned.shape
    for row in range(size):
        for k in range(count):
            for p in range(width):
                for i in range(16):
                    entry = generators[shapes[row, start + k], p, i]
                    if entry != 0:
                        for quad in range(entries >> 2):
                            term = entry * partial[row, k, 4 * quad + (i & 3)]
                            turned[row, k, p, 4 * quad + (i >> 2)] += term


@helper
def _spin(gate: Array, x: float, y: float, z: float) -> None:
    """Multiplies a one-qubit gate from the right by 1 + i(x·X + y·Y + z·Z), and normalises it."""
    a, b, c, d, u, v = gate[0], gate[1], gate[2], gate[3], complex(1, z), complex(y, x)
    # The gate's own norm is included, or its drift would be the floor of the error.
    norm = 0.0
    for i in range(4):
        norm += gate[i].real * gate[i].real + gate[i].imag * gate[i].imag
    scale = math.sqrt(2 / norm / (1 + x * x + y * y + z * z))
    u, v = u * scale, v * scale
    gate[0], gate[1] = a * u - b * v.conjugate(), a * v + b * u.conjugate()
    gate[2], gate[3] = c * u - d * v.conjugate(), c * v + d * u.conjugate()


@helper
def _cayley(core: Array, work: Array) -> None:
    """Multiplies a core from the right by (1 + iH/2) / (1 - iH/2), given the divisor in `work`."""
    for i in range(16):
        work[16 + i] = core[i]
    # Column operations that make the divisor 1 divide the rows below it. No pivot is small.
    for p in range(4):
        pivot = work[5 * p].conjugate()
        pivot *= 1 / (pivot * work[5 * p]).real
        for step in range(1, 9):
            at = 4 * (p + step & 7)
            lead = work[at + p] * pivot
            for j in range(4):
                work[at + j] = lead if j == p else work[at + j] - lead * work[4 * p + j]
    for i in range(16):
        core[i] = 2 * work[16 + i] - core[i]
    # As `polished` does it.
    for i in range(16):
        work[i] = 1.5 * (i % 5 == 0)
        for j in range(4):
            work[i] -= 0.5 * core[4 * j + (i & 3)].conjugate() * core[4 * j + (i >> 2)]
    _apply(work, core, int(2), int(1), work, int(0))


@kernel
def move(
    steps: Array,
    offsets: Array,
    directions: Array,
    paulis: Array,
    shapes: Array,
    points: Array,
    cores: Array,
    slots: Array,
    angles: Array,
    work: Array,
) -> None:
    """Moves each circuit along its generators, in place."""
    size, count = shapes.shape
    n = slots.shape[1] - 2 * count
    for row in range(size):
        for wire in range(n):
            at = 3 * wire
            _spin(slots[row, wire], steps[row, at], steps[row, at + 1], steps[row, at + 2])
        for k in range(count):
            shape, core, start = shapes[row, k], cores[row, k], offsets[k]
            for i in range(15):
                angle = 0.0
                for p in range(offsets[k + 1] - start):
                    angle += steps[row, start + p] * directions[shape, p, i]
                angles[i] = angle
            for side in range(2):
                at = 3 * side
                _spin(slots[row, n + 2 * k + side], angles[at], angles[at + 1], angles[at + 2])
            if shape == FREE:
                for i in range(16):
                    work[i] = i % 5 == 0
                    for p in range(6, 15):
                        work[i] -= 0.5j * angles[p] * paulis[p, i]
                _cayley(core, work)
            elif angles[6] != 0 or angles[7] != 0 or angles[8] != 0:
                for i in range(3):
                    points[row, k, i] += angles[6 + i]
                # The interaction is a rotation of |00> and |11>, and one of |01> and |10>.
                for odd in range(2):
                    sign = 1 - 2 * odd
                    angle, z = points[row, k, 0] - sign * points[row, k, 1], points[row, k, 2]
                    phase = complex(math.cos(z), sign * math.sin(z))
                    core[5 * odd] = core[15 - 5 * odd] = phase * math.cos(angle)
                    core[3 + 3 * odd] = core[12 - 3 * odd] = 1j * phase * math.sin(angle)

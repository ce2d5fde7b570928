"""The fitter's inner loops. Every matrix in them is flat, row after row."""

import math

from cirq_zxz._core.kernel import Arrays, helper, kernel
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._methods.fitting.shapes import FREE


@helper
def _apply(gate: Array, state: Array, first: int, second: int, copy: Array) -> None:
    """Applies a 4x4 gate to two bits of the index. Any `copy` gets the result with those last."""
    both, at = first | second, 0
    for quad in range(len(state) >> 2):
        a, b, c, d = state[at], state[at | second], state[at | first], state[at | both]
        for i in range(4):
            new = gate[4 * i] * a + gate[4 * i + 1] * b + gate[4 * i + 2] * c + gate[4 * i + 3] * d
            state[at | (i >> 1) * first | (i & 1) * second] = new
            if len(copy):
                copy[4 * quad + i] = new
        at = ((at | both) + 1) & ~both


@kernel
def sweep(circuits: Arrays, progress: Arrays, start: int, partial: Array, turned: Array) -> None:
    """Takes each circuit's transposed unitary through as many blocks as `partial` has room for.

    `partial` gets the unitary at the point where each block is varied: before a free core, and
    after any other. The block's generators times its first columns are added to `turned`. A
    one-qubit gate is pending until the next block on its wire. Steps past the last block apply
    the gates that are still pending, two at a time.
    """
    (pairs, shapes, cores, slots), (generators, states, pending, gate) = circuits, progress
    count, n, no_copy = pairs.shape[1], pending.shape[1], gate[:0]
    for row in range(len(pairs)):
        state, singles = states[row], pending[row]
        for k in range(start, start + partial.shape[1]):
            a = pairs[row, k, 0] if k < count else 2 * (k - count)
            b = pairs[row, k, 1] if k < count else (a + 1) % n
            for i in range(16):
                gate[i] = singles[a, i >> 2 & 2 | i >> 1 & 1] * singles[b, i >> 1 & 2 | i & 1]
            for i in range(4):
                singles[a, i] = slots[row, n + 2 * k, i] if k < count else i % 3 == 0
                singles[b, i] = slots[row, n + 2 * k + 1, i] if k < count else i % 3 == 0
            first, second, copy = 1 << (n - 1 - a), 1 << (n - 1 - b), partial[row, k - start]
            is_split = len(copy) > 0 and shapes[row, k] == FREE
            if k < count and not is_split:
                _apply(cores[row, k], gate, len(gate) >> 1, len(gate) >> 2, no_copy)
            _apply(gate, state, first, second, copy)
            if is_split:
                _apply(cores[row, k], state, first, second, no_copy)
            for p in range(turned.shape[2]):
                generator, image = generators[shapes[row, k], p], turned[row, k - start, p]
                for i in range(16):
                    entry = generator[i]
                    for quad in range(len(image) >> 2 if entry != 0 else 0):
                        image[4 * quad + (i >> 2)] += entry * copy[4 * quad + (i & 3)]


@helper
def _spin(gate: Array, x: float, y: float, z: float) -> None:
    """Multiplies a one-qubit gate from the right by 1 + i(x·X + y·Y + z·Z), and normalises it."""
    a, b, c, d = gate[0], gate[1], gate[2], gate[3]
    # The gate's own norm is included, or its drift would be the floor of the error.
    det = a * d - b * c
    scale = 1 / math.sqrt(math.sqrt((det * det.conjugate()).real) * (1 + x * x + y * y + z * z))
    u, v = complex(scale, scale * z), complex(scale * y, scale * x)
    gate[0], gate[1] = a * u - b * v.conjugate(), a * v + b * u.conjugate()
    gate[2], gate[3] = c * u - d * v.conjugate(), c * v + d * u.conjugate()


@helper
def _cayley(core: Array, angles: Array, paulis: Array, work: Array) -> None:
    """Multiplies a core from the right by (1 + iH/2) / (1 - iH/2), H the two-body part."""
    for i in range(16):
        work[i], work[16 + i] = i % 5 == 0, core[i]
        for p in range(6, 15):
            work[i] -= 0.5j * angles[p] * paulis[p, i]
    # Column operations that make the divisor 1 divide the rows below it. No pivot is small.
    for p in range(4):
        pivot = work[5 * p].conjugate()
        pivot *= 1 / (pivot * work[5 * p]).real
        for step in range(1, 9):
            at = 4 * ((p + step) & 7)
            lead = work[at + p] * pivot
            for j in range(4):
                work[at + j] = lead if j == p else work[at + j] - lead * work[4 * p + j]
    for i in range(16):
        core[i] = 2 * work[16 + i] - core[i]
    # A Newton step towards the nearest unitary, or the rounding would add up.
    for i in range(16):
        work[i] = 1.5 * (i % 5 == 0)
        for j in range(4):
            work[i] -= 0.5 * core[(i & 12) + j] * core[4 * (i & 3) + j].conjugate()
    _apply(work, core, len(core) >> 1, len(core) >> 2, work[:0])


@kernel
def move(circuits: Arrays, points: Array, steps: Array, tables: Arrays, scratch: Arrays) -> None:
    """Moves each circuit along its generators, in place."""
    (_, shapes, cores, slots), (offsets, directions, paulis) = circuits, tables
    n, (angles, work) = offsets[0] // 3, scratch
    for row in range(len(shapes)):
        for s in range(n):
            _spin(slots[row, s], steps[row, 3 * s], steps[row, 3 * s + 1], steps[row, 3 * s + 2])
        for k in range(shapes.shape[1]):
            shape, core, point, start = shapes[row, k], cores[row, k], points[row, k], offsets[k]
            for i in range(15):
                angle = 0.0
                for p in range(offsets[k + 1] - start):
                    angle += steps[row, start + p] * directions[shape, p, i]
                angles[i] = angle
            _spin(slots[row, n + 2 * k], angles[0], angles[1], angles[2])
            _spin(slots[row, n + 2 * k + 1], angles[3], angles[4], angles[5])
            if shape == FREE:
                _cayley(core, angles, paulis, work)
            elif angles[6] != 0 or angles[7] != 0 or angles[8] != 0:
                x, y, z = point[0] + angles[6], point[1] + angles[7], point[2] + angles[8]
                point[0], point[1], point[2] = x, y, z
                # The interaction is a rotation of |00> and |11>, and one of |01> and |10>.
                for odd in range(2):
                    sign = 1 - 2 * odd
                    phase = complex(math.cos(z), sign * math.sin(z))
                    core[5 * odd] = core[15 - 5 * odd] = phase * math.cos(x - sign * y)
                    core[3 + 3 * odd] = core[12 - 3 * odd] = 1j * phase * math.sin(x - sign * y)

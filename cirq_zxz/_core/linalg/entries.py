"""2x2 matrices as four numbers, row by row. One at a time, Python is quicker than NumPy."""

from cirq_zxz._core.linalg.stacks import Array

Entries = tuple[complex, complex, complex, complex]
IDENTITY: Entries = 1, 0, 0, 1


def entries_of(matrix: Array) -> Entries:
    (a, b), (c, d) = matrix.tolist()
    return a, b, c, d


def product(left: Entries, right: Entries) -> Entries:
    (a, b, c, d), (e, f, g, h) = left, right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h

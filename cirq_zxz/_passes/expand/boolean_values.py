"""Follows the Boolean function that each wire holds, through gates that permute basis states.

A value is a sum of products over the bits that other gates leave undetermined. It is kept as the
XOR of a 128-bit hash for each product, so equal sums are equal numbers.
"""

import functools
import hashlib

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op
from cirq_zxz._core.linalg.paulis import Z_AXIS
from cirq_zxz._core.linalg.walsh import wire_bit, wires_in
from cirq_zxz._synthesis.structure.diagonals import monomial_coefficients

_ONE = 1  # The constant term. Hashes leave this bit free.
_MAX_FOLLOWED_WIRES = 3


class BooleanValues:
    def __init__(self, size: int) -> None:
        self._bits = 0
        self.on_wire = [self._new_bit() for _ in range(size)]

    def apply(self, op: Op) -> None:
        if op.axes.count(Z_AXIS) == len(op.wires):
            return
        sums: tuple[list[list[int]] | None, ...] = (None,) * len(op.wires)
        if isinstance(op, MatrixOp) and len(op.wires) <= _MAX_FOLLOWED_WIRES:
            sums = _output_sums((np.abs(op.matrix) > tolerances.NOISE / 4).tobytes(), len(op.wires))
        inputs = [self.on_wire[wire] for wire in op.wires]
        for wire, terms in zip(op.wires, sums, strict=True):
            value = self._new_bit() if terms is None else 0
            for term in terms or ():
                value ^= functools.reduce(_product, [inputs[i] for i in term], _ONE)
            self.on_wire[wire] = value

    def _new_bit(self) -> int:
        self._bits += 1
        return _hashed(self._bits)


def _product(a: int, b: int) -> int:
    """The constant terms are multiplied out, so that a NOT before and after a control cancels."""
    x, y = sorted((a & ~_ONE, b & ~_ONE))
    both = x if x in (0, y) else _hashed(x, y)
    return both ^ (a & ~_ONE) * (b & _ONE) ^ (b & ~_ONE) * (a & _ONE) ^ (a & b & _ONE)


def _hashed(*numbers: int) -> int:
    return int.from_bytes(hashlib.blake2b(repr(numbers).encode(), digest_size=16).digest()) << 1


@functools.lru_cache(maxsize=1024)
def _output_sums(support: bytes, n: int) -> tuple[list[list[int]] | None, ...]:
    """For each output bit, the products of input bits whose sum it is, or None if there is none."""
    reaches = np.frombuffer(support, bool).reshape(2**n, 2**n)
    sums: list[list[list[int]] | None] = []
    for wire in range(n):
        is_set = (np.arange(2**n) & wire_bit(wire, n)) > 0
        ones, zeros = reaches[is_set].any(axis=0), reaches[~is_set].any(axis=0)
        masks = np.flatnonzero(monomial_coefficients(ones.astype(int)) % 2).tolist()
        sums.append(None if (ones & zeros).any() else [wires_in(mask, n) for mask in masks])
    return tuple(sums)

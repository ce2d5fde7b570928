"""What a file is meant to hold, which decides between the ways to read it."""

import enum
from collections.abc import Iterable

import numpy as np

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._devices.vendors.adapters import validates
from cirq_zxz._input.columns import check_block_shape, check_isometry_shape, check_state_shape
from cirq_zxz._input.matrix import check_shape, is_vector
from cirq_zxz._input.quoting import quoted, shortened

# Columns with two digits, and with four, are this close to unit length. A misreading seldom is.
_DEFECTS = 0.05, 1e-3


class Expected(enum.Enum):
    UNITARY_OR_STATE = enum.auto()
    ISOMETRY = enum.auto()
    BLOCK = enum.auto()

    def check(self, shape: tuple[int, ...]) -> None:
        if self is Expected.BLOCK:
            check_block_shape(shape)
        elif self is Expected.ISOMETRY:
            check_isometry_shape(shape)
        else:
            (check_state_shape if is_vector(shape) else check_shape)(shape)

    def allows(self, rows: int, columns: int) -> bool:
        if self is Expected.ISOMETRY:
            return rows >= columns
        return rows == columns or (self is Expected.UNITARY_OR_STATE and 1 in (rows, columns))

    def chosen(self, readings: Iterable[Array]) -> Array:
        """The one reading that makes most sense. A matrix goes before a state."""
        distinct = {(is_vector(r.shape), (r + 0).tobytes()): r for r in readings}
        if len(distinct) == 1:
            return distinct.popitem()[1]
        ranks = [self._rank(reading) for reading in distinct.values()]
        if ranks.count(min(ranks)) > 1:
            raise ValueError(
                "The table is ambiguous: its commas and semicolons can be read in more than one "
                "way. Save it with one row a line and a point as the decimal mark."
            )
        return list(distinct.values())[ranks.index(min(ranks))]

    def _rank(self, array: Array) -> tuple[bool, ...]:
        columns = array.reshape(-1, 1) if is_vector(array.shape) else array
        with np.errstate(all="ignore"):
            defect = np.abs(np.linalg.norm(columns, axis=0) - 1).max(initial=0)
        is_far, is_rough = (self is not Expected.BLOCK and not defect < limit for limit in _DEFECTS)
        return not validates(self.check, array.shape), is_far, is_vector(array.shape), is_rough


def picked(names: list[str], name: str | None) -> str:
    """The name of the file's only matrix, or `name` if the file has it."""
    if name in names or (name is None and len(names) == 1):
        return name or names[0]
    if not names:
        raise ValueError("It holds no matrix or vector of numbers. Save one in it.")
    problem = "several matrices" if name is None else f"no matrix {quoted(name)}"
    raise ValueError(f"It holds {problem}. Pick one with --name: {shortened(', '.join(names))}.")

"""All that the core needs to know of a native two-qubit gate."""

from __future__ import annotations

import functools
from collections.abc import Callable

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._core.two_qubit.sandwich import Sandwich

Point = tuple[float, float, float]  # KAK coordinates.


@attrs.frozen(eq=False, slots=False)
class Entangler:
    kind: int
    point: Point  # The gate's own coordinates. A tunable gate starts its fits there.
    # The fewest gates for each row of KAK coordinates, if those may move by a tolerance.
    counts: Callable[[Array, float], Array]
    # Circuits of so many gates for exp(i(x·XX + y·YY + z·ZZ)), phase included.
    circuits: Callable[[Array, int], Sandwich]
    # The one-qubit rotations that add parameters after the gate. The others can move before it.
    spins: tuple[str, ...]
    is_tunable: bool = False  # Whether the first coordinate is a free angle.
    # Planes of coordinates that two gates reach, each by two points that span it.
    two_gate_planes: tuple[tuple[Point, Point], ...] = (((1, 0, 0), (0, 1, 0)),)

    @property
    def parameters(self) -> int:
        """What a gate and the one-qubit gates after it add to the freedom of a circuit."""
        return len(self.spins) + self.is_tunable

    @functools.lru_cache(maxsize=64)  # noqa: B019
    def count_at(self, x: float, y: float, z: float) -> int:
        return int(self.counts(np.array([[x, y, z]]), tolerances.NOISE)[0])

    @functools.cached_property
    def cnot_cost(self) -> int:
        return self.count_at(np.pi / 4, 0, 0)

    @functools.cached_property
    def _projectors(self) -> Array:
        spans = np.array(self.two_gate_planes, float)
        return np.asarray(np.linalg.pinv(spans) @ spans)

    def nearest(self, coordinates: Array, count: int) -> tuple[Array, Array]:
        """For each row of KAK coordinates, the closest plane and point that `count` gates reach."""
        if count == 2:
            points = coordinates @ self._projectors
            best = np.linalg.norm(points - coordinates, axis=2).argmin(axis=0)
            return best, points[best, np.arange(len(best))]
        if count == 1 and self.is_tunable:
            points = coordinates * [1, 0, 0]
        else:
            points = np.copysign(np.multiply(self.point, count), coordinates)
        return np.zeros(len(points), int), points

    def floor(self, num_qubits: int, *, up_to_diagonal: bool = False) -> int:
        """The lower bound on the gates of a generic unitary, from counting parameters."""
        free = 2**num_qubits + 2 * num_qubits if up_to_diagonal else 3 * num_qubits + 1
        count = -((free - 4**num_qubits) // self.parameters)
        # Two gates of any kind miss part of the two-qubit unitaries.
        return max(count, 3) if num_qubits == 2 and not up_to_diagonal else count

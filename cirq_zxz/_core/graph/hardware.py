"""A coupling graph with its error rates."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.counts import layer_count
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array

# Sums of the same errors in another order must tie, so that the depth decides.
_ERROR_DIGITS = 9


@attrs.frozen(eq=False)
class Hardware:
    """What placement needs to know of a device. Unknown error rates are zero."""

    coupling: Coupling
    pair_errors: Array  # (n, n), symmetric: the error of an entangler and two one-qubit gates.
    readout_errors: Array  # (n,)
    # (n,): the error of a wire that sits out a layer of entanglers and one of one-qubit gates.
    idle_errors: Array = attrs.Factory(lambda self: np.zeros(self.coupling.size), takes_self=True)

    @staticmethod
    @functools.lru_cache(maxsize=256)
    def ideal(coupling: Coupling) -> Hardware:
        return Hardware(coupling, np.zeros((coupling.size,) * 2), np.zeros(coupling.size))

    @property
    def is_uniform(self) -> bool:
        """Whether every choice and order of wires is as good as any other."""
        if not self.coupling.is_complete:
            return False
        pairs = self.pair_errors[~np.eye(self.coupling.size, dtype=bool)]
        rates = pairs, self.readout_errors, self.idle_errors
        return all((errors == errors[:1]).all() for errors in rates)

    def restricted(self, wires: Sequence[int]) -> Hardware:
        # Placements are cached by identity, so a needless copy would miss them and crowd them out.
        if list(wires) == list(range(self.coupling.size)):
            return self
        rows = np.array(wires, int)
        coupling, pairs = self.coupling.restricted(wires), self.pair_errors[rows[:, None], rows]
        return Hardware(coupling, pairs, self.readout_errors[rows], self.idle_errors[rows])

    def expected_errors(
        self, wires: Array, pairs: Array, uses: Array | int, layers: float
    ) -> float:
        """The summed error rates of a circuit on `wires` with `uses` gates on each of `pairs`."""
        a, b = pairs.T
        # Every wire idles in every layer, so a gate takes the share of its two wires back.
        gates = uses * (self.pair_errors[a, b] - self.idle_errors[a] - self.idle_errors[b])
        own = self.readout_errors[wires] + layers * self.idle_errors[wires]
        return round(float(gates.sum() + own.sum()), _ERROR_DIGITS)

    def errors_and_depth(self, pairs: Array, wires: Array) -> tuple[float, int]:
        """What ranks circuits of one count: the errors to expect, and then the two-qubit depth."""
        layers = layer_count(pairs.tolist())
        return self.expected_errors(wires, pairs, 1, layers), layers

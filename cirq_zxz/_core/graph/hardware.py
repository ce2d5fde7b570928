"""A coupling graph with its error rates."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import attrs
import networkx as nx
import numpy as np

from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import Array

# A spare coupling is worth its share of the gates until it is this much worse than the needed ones.
_SPARE_ERROR_RATIO = 1.25


@attrs.frozen(eq=False)
class Hardware:
    """What placement needs to know of a device. Unknown error rates are zero."""

    coupling: Coupling
    pair_errors: Array  # (n, n), symmetric: of an entangler with a one-qubit gate on each wire.
    readout_errors: Array  # (n,)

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
        return all((errors == errors[:1]).all() for errors in (pairs, self.readout_errors))

    def restricted(self, wires: Sequence[int]) -> Hardware:
        # Placements are cached by identity, so a needless copy would miss them and crowd them out.
        if list(wires) == list(range(self.coupling.size)):
            return self
        rows = np.array(wires, int)
        coupling = self.coupling.restricted(wires)
        return Hardware(coupling, self.pair_errors[rows[:, None], rows], self.readout_errors[rows])

    def reliable_coupling(self) -> Coupling:
        """The couplings that are not much worse than the worst that connectivity needs."""
        graph = nx.Graph((a, b, {"weight": self.pair_errors[a, b]}) for a, b in self.coupling.edges)
        needed = max(self.pair_errors[a, b] for a, b in nx.minimum_spanning_tree(graph).edges)
        limit = _SPARE_ERROR_RATIO * needed
        edges = (edge for edge in self.coupling.edges if self.pair_errors[edge] <= limit)
        return Coupling.of(self.coupling.size, edges)

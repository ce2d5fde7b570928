"""The ops of a time evolution, before it is expanded and after."""

import itertools

import attrs

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.evolution.terms import Terms


@attrs.define(eq=False, slots=False)
class Evolution(Op):
    """exp(-i·hamiltonian), whose terms do not all commute."""

    hamiltonian: Terms

    @property
    def meetings(self) -> list[tuple[int, ...]]:
        pairs = (pair for own, _ in self.hamiltonian.strings for pair in itertools.pairwise(own))
        return [(self.wires[a], self.wires[b]) for a, b in dict.fromkeys(pairs)]


@attrs.define(eq=False, slots=False)
class Formula(Op):
    """A product of Pauli rotations, kept as one op since that is quicker to simulate."""

    rotations: Terms

    def rotations_in_place(self) -> list[Op]:
        return [own.on(self.wires) for own in self.rotations.rotations()]

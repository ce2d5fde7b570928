"""Applies the rules, again to what each leaves behind, and keeps the cheapest plan."""

import hashlib
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.product import reached
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.linalg.paulis import ID, basis_of
from cirq_zxz._core.linalg.stacks import (
    Array,
    dagger,
    nearest_unitary,
    polished,
    qubit_count,
    reorder_qubits,
)
from cirq_zxz._core.two_qubit.native import native_circuits
from cirq_zxz._synthesis.structure.clifford import disentangler
from cirq_zxz._synthesis.structure.diagonals import diagonal_plans
from cirq_zxz._synthesis.structure.eigenbasis import blocks_on
from cirq_zxz._synthesis.structure.factors import factor, find_cut, others
from cirq_zxz._synthesis.structure.fermions import fermion_gates
from cirq_zxz._synthesis.structure.multiplexors import multiplexor_plans
from cirq_zxz._synthesis.structure.observables import Observable, find_observables
from cirq_zxz._synthesis.structure.pauli_strings import find_ladders, may_map_a_string
from cirq_zxz._synthesis.structure.permutations import find_permutation, permutation_gates
from cirq_zxz._synthesis.structure.plan import Block, Plan, Swap, placed
from cirq_zxz._synthesis.structure.pricing import Pricing
from cirq_zxz._synthesis.structure.three_bit_permutations import searched_gates
from cirq_zxz._synthesis.structure.two_level import two_level_ladder

# After so many matrices, each rule tries its first choice only.
_PATIENCE = 40
# After so many matrices, what is left goes to the recursion as it is.
_LIMIT = 600
# From this size on, rules that compete with a free-fermion plan get only `_PATIENCE` matrices.
_MIN_HURRIED_QUBITS = 5
# Above this size, a two-level or free-fermion plan can end the search: other rules are slow.
_MAX_RIVALLED_QUBITS = 6
# A three-qubit plan of so few gates is not worth a search for a shorter template.
_SHORT_ENOUGH = 3


class Planner:
    """Finds the plan of one matrix. No rule moves a matrix by more than `tolerance` (Frobenius)."""

    def __init__(self, pricing: Pricing, tolerance: float, limit: int = _LIMIT) -> None:
        self.pricing = pricing
        self.tolerance = tolerance
        self._limit = limit
        self._plans: dict[bytes, Plan] = {}

    @property
    def may_explore(self) -> bool:
        return len(self._plans) < _PATIENCE

    def structured_plan(self, matrix: Array) -> Plan | None:
        """The cheapest plan that a rule gives, if any applies."""
        if len(matrix) == 2:
            return (GateList.of_locals(matrix, 0),)
        if len(matrix) == 4:
            return (native_circuits(matrix[None], CZ, self.tolerance / 4).gates,)
        return min(self._candidates(matrix), key=self.pricing.cost, default=None)

    def plans(self, matrix: Array) -> Iterator[Plan]:
        """All plans that the rules give on two or more qubits, for a caller with another cost."""
        if len(matrix) == 4:
            yield self.plan(matrix)
        yield from self._candidates(matrix)

    def plan(self, matrix: Array) -> Plan:
        """The rules' cheapest plan, or the matrix as one block if that costs less."""
        key = hashlib.blake2b(np.ascontiguousarray(matrix, complex).data).digest()
        if key not in self._plans:
            whole = Block(tuple(range(qubit_count(matrix))), polished(matrix.astype(complex)))
            # Entered first, so that a rule which comes back to this matrix ends there.
            self._plans[key] = (whole,)
            small = len(matrix) <= 4
            may_try = small or len(self._plans) < self._limit
            if may_try and (plan := self.structured_plan(whole.matrix)):
                cost = self.pricing.cost(plan)
                if len(matrix) == 8 and self.pricing.leaf_size > 2 and cost > _SHORT_ENOUGH:
                    cost = min(cost, self.pricing.cost((whole,)))
                    self._plans[key] = (attrs.evolve(whole, known_cost=cost),)
                elif small or cost < self.pricing.cost((whole,)):
                    self._plans[key] = plan
        return self._plans[key]

    def _candidates(self, matrix: Array) -> Iterator[Plan]:
        if product := self._factored(matrix):
            yield product
            if not any(isinstance(step, Swap) for step in product):
                return
        if not product and not may_map_a_string(matrix, self.tolerance):
            # Only the rule for observables applies if no Pauli string is mapped to a Pauli string.
            if observables := find_observables(matrix, self.tolerance):
                yield from self._multiplexed(matrix, observables)
            return
        if clifford := self._clifford(matrix):
            yield clifford
        if product or clifford:
            return
        if ladder := two_level_ladder(matrix, self.tolerance):
            yield (ladder, *self.plan(_conjugated(matrix, ladder, ladder)), ladder.inverse())
        observables = find_observables(matrix, self.tolerance)
        if fermions := fermion_gates(matrix, self.tolerance):
            yield (fermions,)
        is_large = qubit_count(matrix) > _MAX_RIVALLED_QUBITS
        if is_large and (ladder or (fermions and not observables)):
            return
        own = self._hurried() if fermions and qubit_count(matrix) >= _MIN_HURRIED_QUBITS else self
        yield from own._multiplexed(matrix, observables) if observables else own._laddered(matrix)
        images = find_permutation(matrix, self.tolerance)
        if images is not None and len(observables) < qubit_count(matrix):
            gates, diagonal = permutation_gates(matrix, images, self.tolerance)
            yield from ((gates, *plan) for plan in diagonal_plans(diagonal, self.tolerance))
            if len(matrix) == 8 and (short := searched_gates(matrix, images, self.tolerance)):
                yield (short,)

    def _hurried(self) -> "Planner":
        """A planner that gives up after `_PATIENCE` matrices, which may be this one."""
        return (
            self if self._limit == _PATIENCE else Planner(self.pricing, self.tolerance, _PATIENCE)
        )

    def _factored(self, matrix: Array) -> Plan | None:
        if not (cut := find_cut(matrix, self.tolerance)):
            return None
        inputs, outputs = cut
        leaving, arriving = sorted({*inputs} - {*outputs}), sorted({*outputs} - {*inputs})
        matrix, swaps = _unswapped(matrix, list(zip(leaving, arriving, strict=True)))
        if not (factors := factor(matrix, inputs, self.tolerance)):
            return None
        rest = others(inputs, qubit_count(matrix))
        return placed(self.plan(factors[0]), inputs) + placed(self.plan(factors[1]), rest) + swaps

    def _clifford(self, matrix: Array) -> Plan | None:
        if (gates := disentangler(matrix, self.tolerance)) is None:
            return None
        n = qubit_count(matrix)
        rest, singles = reached(gates, matrix), []
        while len(rest) > 2:
            if not (factors := factor(rest, [0], self.tolerance)):
                return None
            singles.append(factors[0])
            rest = factors[1]
        return GateList.of_locals([*singles, rest], range(n)), gates.inverse()

    def _multiplexed(self, matrix: Array, observables: list[Observable]) -> Iterator[Plan]:
        """Turns every observable into Z on one of the first wires, which become the controls."""
        n = qubit_count(matrix)
        matrix, swaps = _unswapped(matrix, [(o.source, o.target) for o in observables])
        controls = [observable.source for observable in observables]
        bases = np.tile(ID, (2, n, 1, 1))
        for source, _, *sides in observables:
            bases[:, source] = [basis_of(side) for side in sides]
        enter, leave = (GateList.of_locals(dagger(side), range(n)) for side in bases)
        wires = controls + others(controls, n)
        matrix = reorder_qubits(_conjugated(matrix, enter, leave), wires, wires)

        blocks = nearest_unitary(blocks_on(matrix, list(range(len(controls), n))))
        plans = list(multiplexor_plans(self, blocks))
        if self.may_explore and min(map(self.pricing.cost, plans)) > 2 * (n - 1):
            plans += self._laddered(matrix, range(len(controls)))
        for plan in plans:
            yield (enter, *placed(plan, wires), leave.inverse(), *swaps)

    def _laddered(self, matrix: Array, controls: Sequence[int] = ()) -> Iterator[Plan]:
        for enter, leave in find_ladders(matrix, controls, self.tolerance):
            reduced = _conjugated(matrix, enter, leave)
            # `find_ladders` tried its string on two states only. This check is exact.
            if len(find_observables(reduced, self.tolerance)) > len(controls) or (
                controls and find_cut(reduced, self.tolerance)
            ):
                yield (enter, *self.plan(reduced), leave.inverse())
            if not self.may_explore or len(matrix) > 16:
                break


def _conjugated(matrix: Array, enter: GateList, leave: GateList) -> Array:
    """leave · matrix · enter†."""
    return reached(leave, dagger(reached(enter, dagger(matrix))))


def _unswapped(matrix: Array, moves: list[tuple[int, int]]) -> tuple[Array, Plan]:
    """The matrix with each output `target` brought back to `source`, and the swaps that follow."""
    outputs = list(range(qubit_count(matrix)))
    swaps = []
    for source, target in moves:
        if (at := outputs.index(target)) != source:
            outputs[source], outputs[at] = outputs[at], outputs[source]
            swaps.append(Swap((source, at)))
    return reorder_qubits(matrix, outputs, sorted(outputs)), tuple(reversed(swaps))

"""Circuits for a matrix or a state, from which the one with the fewest T gates is chosen.

They are the plans of the structure rules, the engine's shortest circuit, and for a state with equal
magnitudes, a diagonal between Hadamard gates and CNOTs.
"""

from collections.abc import Iterator

import numpy as np

from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.circuit.op import MatrixOp, Op, Unstructured, cnot, ops_of
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import H, X
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.states import as_matrix, mps_order
from cirq_zxz._core.linalg.walsh import wires_in
from cirq_zxz._methods.pauli.form import rotation_op
from cirq_zxz._methods.t_sequences.sequences import exact_sequence
from cirq_zxz._passes.clifford_t.unstructured import split_multiplexor
from cirq_zxz._passes.expand.toffolis import with_toffolis_expanded
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.engine.solve import short_circuit
from cirq_zxz._synthesis.structure.plan import Phases, Step, Swap
from cirq_zxz._synthesis.structure.planner import Planner
from cirq_zxz._synthesis.structure.pricing import Pricing
from cirq_zxz._synthesis.structure.reversible import find_signed_permutation, reversible_ops
from cirq_zxz._synthesis.structure.toffoli_ladders import LadderWriter

# The engine's searches do not reach larger unitaries, and its recursion would only take long.
_MAX_SEARCHED_ENTRIES = 4**6
# A diagonal on more wires is too large as a matrix.
_MAX_DIAGONAL_WIRES = 10


def by_rules(columns: Array, tolerance: float) -> Iterator[list[Op]]:
    """Circuits on wires from 0, which are right up to a phase and about the tolerance."""
    rows, width = columns.shape
    if width == 1 and (ops := _flat_state(columns[:, 0], tolerance)) is not None:
        yield ops
    if rows == width == 2:
        yield [MatrixOp((0,), columns)]
        if found := exact_sequence(columns / np.sqrt(np.linalg.det(columns))):
            yield [rotation_op(0, 0, axis, 0, turns) for axis, turns, _ in found.steps]
    elif rows == width:
        planner = Planner(Pricing(CZ, 2, all_to_all=True), tolerance)
        for plan in planner.plans(columns):
            yield [op for step in plan for op in _ops(step)]


def by_toffolis(columns: Array, repair: float, settings: Settings) -> Iterator[list[Op]]:
    """The Toffoli gates of a signed permutation on its own wires, expanded, if it has such."""
    size = qubit_count(columns)
    is_large_unitary = size > 2 and columns.shape[1] == len(columns)
    if is_large_unitary and (function := find_signed_permutation(columns, repair)):
        gates = reversible_ops(function, LadderWriter(size, 0), [()], settings.effort)
        if gates is None:
            settings.cache.lacks_ancilla = True
        else:
            yield with_toffolis_expanded([op for op in gates if op.wires], size)


def by_search(columns: Array, settings: Settings) -> list[Op] | None:
    """The circuit with the fewest two-qubit gates, unless the columns seem to have no structure."""
    if columns.size > _MAX_SEARCHED_ENTRIES and (columns.shape[1] > 1 or _is_generic(columns)):
        return None
    coupling = Coupling.complete(qubit_count(columns))
    gates = short_circuit(settings.problem(columns, coupling)).gates
    # A circuit takes about one T sequence a gate, where a fit takes one for every three entries.
    return [*ops_of(gates)] if gates.two_qubit_count <= max(columns.size / 4, 3) else None


def _is_generic(state: Array) -> bool:
    """Whether many magnitudes differ, and the middle cut has full rank in the likely orders."""
    size = qubit_count(state)
    cuts = (as_matrix(state, order[: size // 2]) for order in (range(size), mps_order(state[:, 0])))
    is_varied = len(np.unique(np.abs(state).round(12))) > len(state) / 4
    return is_varied and all(np.linalg.matrix_rank(cut) == len(cut) for cut in cuts)


def _ops(step: Step) -> list[Op]:
    if isinstance(step, GateList):
        return [*ops_of(step)]
    if isinstance(step, Swap):
        return [step]
    if isinstance(step, Phases):
        return [*ops_of(step.gates(CZ))]
    if not step.is_multiplexor:
        return [Unstructured(step.wires, step.matrix)]
    half = len(step.matrix) // 2
    ops = split_multiplexor(step.matrix[:half, :half], step.matrix[half:, half:])
    return [op.on(step.wires) for op in ops]


def _flat_state(state: Array, tolerance: float) -> list[Op] | None:
    """The circuit of a state with equal magnitudes on an affine subspace, if it is one."""
    size, magnitudes = qubit_count(state), np.abs(state)
    support = np.flatnonzero(magnitudes > magnitudes.max() / 2)
    rank = qubit_count(support)
    # In a sorted subspace, the members at the powers of two are a basis in reduced echelon form.
    basis = np.sort(support ^ support[0])[1 << np.arange(rank)].tolist()
    members = support[:1]
    for vector in basis:
        members = np.concatenate([members, members ^ vector])
    phases, flat = np.exp(1j * np.angle(state[members])), np.zeros_like(state)
    flat[members] = phases / len(members) ** 0.5
    if np.linalg.norm(flat - state) > tolerance or rank > _MAX_DIAGONAL_WIRES:
        return None
    spread = [wires_in(vector, size) for vector in reversed(basis)]
    pivots = tuple(wires[0] for wires in spread)
    return [
        *(MatrixOp((wire,), H) for wire in pivots),
        *([MatrixOp(pivots, np.diag(phases))] if pivots else []),
        *(cnot(pivot, wire) for pivot, *others in spread for wire in others),
        *(MatrixOp((wire,), X) for wire in wires_in(int(support[0]), size)),
    ]

"""The expanders for the user's large gates: by definition, matrix, controls or truth table."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.distances import distance_of
from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, Toffoli, inverted, is_pair, ops_of
from cirq_zxz._core.linalg.eigen import unitary_eig
from cirq_zxz._core.linalg.stacks import Array, dagger, is_exactly_diagonal, qubit_count
from cirq_zxz._methods.pauli.ladder import with_ladders
from cirq_zxz._passes.expand.chooser import Chooser, Expansion, Site, estimate
from cirq_zxz._passes.program.passes import run
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.structure.clifford import are_cliffords
from cirq_zxz._synthesis.structure.many_controls import controlled_gates
from cirq_zxz._synthesis.structure.reversible import SignedPermutation, reversible_ops
from cirq_zxz._synthesis.structure.toffoli_ladders import LadderWriter

# Toffoli gates need more swaps than a matrix, which is made on its couplings and searched too.
_MARGIN = 1.25


@attrs.define(eq=False, slots=False)
class Defined(Op):
    """A gate that has both a matrix and a decomposition of its own, each on wires from 0."""

    whole: MatrixOp
    definition: list[Op]


@attrs.define(eq=False, slots=False)
class ManyControls(Op):
    """A small matrix that acts where the first wires are in one of these states.

    A further wire at the end may be borrowed in any state, and is left as it was.
    """

    states: tuple[tuple[int, ...], ...]
    matrix: Array


@attrs.define(eq=False, slots=False)
class Permutation(Op):
    """A signed permutation that acts where the first wires are in one of these states.

    After its own wires may come one that can be borrowed, or else `clean` ancillas.
    """

    states: tuple[tuple[int, ...], ...]
    function: SignedPermutation
    otherwise: list[Op] | None  # The gate as any other would be lowered, if it can be.
    clean: int = 0

    @property
    def own_wires(self) -> tuple[int, ...]:
        return self.wires[: len(self.states[0]) + qubit_count(self.function.images)]

    def key(self, *, is_inverse: bool = False) -> Hashable:
        images, turns, phase = self.function.inverse() if is_inverse else self.function
        return images.tobytes(), turns.tobytes(), phase, self.states, len(self.wires), self.clean


def cancel_permutations(program: Program, settings: Settings) -> Program | None:
    """Drops permutations that undo each other, whatever happens to the wire that they borrow."""
    if Permutation not in map(type, program.ops):
        return None
    kept, stacks = dict(enumerate(program.ops)), defaultdict[int, list[int]](list)
    for row, op in enumerate(program.ops):
        wires = op.own_wires if isinstance(op, Permutation) else op.wires
        tops = {stacks[wire][-1] if stacks[wire] else -1 for wire in wires}
        last = kept.get(min(tops)) if len(tops) == 1 else None
        if _undoes(op, last):
            del kept[row], kept[min(tops)]
        for wire in wires:
            if row in kept:
                stacks[wire].append(row)
            else:
                stacks[wire].pop()
    return program.with_ops([*kept.values()])


def _undoes(op: Op, last: Op | None) -> bool:
    if not (isinstance(op, Permutation) and isinstance(last, Permutation)):
        return False
    return (last.own_wires, last.key()) == (op.own_wires, op.key(is_inverse=True))


def expand_gates(program: Program, settings: Settings) -> Program | None:
    return _CHOOSER.expanded(program, settings)


def by_definition(site: Site) -> Iterator[Expansion]:
    """The gate's matrix, and its own decomposition if that matches the matrix."""
    if not isinstance(site.op, Defined):
        return
    whole, alone = site.op.whole, site.alone(site.op.definition)
    parts = with_ladders((expand_gates(alone, site.settings) or alone).ops)
    gates = [op for op in parts if isinstance(op, MatrixOp) and op.wires]

    def check() -> Expansion | None:
        # Under control, Cirq's decompositions drop phases of up to 1e-5.
        error, phase = distance_of(whole.matrix, gates)
        is_equal = error <= tolerances.structure_error_limit(len(whole.wires), whole.repair)
        return Expansion([*gates, MatrixOp((), np.array([[phase]]))]) if is_equal else None

    is_best = _is_network(gates, len(whole.wires)) or site.program.objective.is_settled(gates)
    if is_best and (found := check()):
        yield found
    else:
        yield Expansion([whole])  # Routing adds swaps, which a block is spared, so it wins ties.
        yield Expansion([*gates], check=check)


def _is_network(gates: list[MatrixOp], size: int) -> bool:
    """Whether all entangling gates are diagonal pairs, or on over four wires also swaps.

    A Fourier transform is such a circuit. The structure rules would take long to find the same
    gates, and would hide them from the networks.
    """
    others = (op for op in gates if len(op.wires) > 1 and not (is_pair(op) and op.is_diagonal))
    return all(size > 4 and np.array_equal(op.matrix, SWAP) for op in others)


def by_controls(site: Site) -> Iterator[Expansion]:
    """A circuit for `ManyControls`. If it undoes the latest on its wires, it mirrors that one."""
    if not isinstance(op := site.op, ManyControls):
        return
    latest, size = site.settings.cache.controlled, len(op.states[0]) + qubit_count(op.matrix)
    earlier = latest.get(key := (op.wires[:size], op.states, may_borrow := len(op.wires) > size))
    if earlier and np.abs(dagger(op.matrix) - earlier[0]).max() <= tolerances.NOISE / 4:
        ops = inverted(earlier[1])
    else:
        ops = [own for state in op.states for own in _controlled(state, op.matrix, may_borrow)]
    latest[key] = op.matrix, ops
    yield Expansion([*ops])


def _controlled(state: tuple[int, ...], matrix: Array, may_borrow: bool) -> list[MatrixOp]:
    """The matrix under one control state. Only its eigenphases need the controls."""
    wires = range(len(state) + qubit_count(matrix))
    # A matrix such as CNOT's, whose upper half is the identity, holds one more control.
    while (half := len(matrix) // 2) > 1 and np.array_equal(matrix[:half], np.eye(half, 2 * half)):
        state, matrix = (*state, 1), matrix[half:, half:]
    (phases,), (basis,) = unitary_eig(matrix[None])
    if is_exactly_diagonal(matrix):
        phases, basis = np.angle(matrix.diagonal()), np.eye(len(matrix), dtype=complex)
    middle = ops_of(controlled_gates(state, phases, may_borrow=may_borrow))
    inner = tuple(wires[len(state) :])
    return [MatrixOp(inner, dagger(basis)), *middle, MatrixOp(inner, basis)]


def by_truth_table(site: Site) -> Iterator[Expansion]:
    """A circuit for a `Permutation`. If it undoes an earlier one, it mirrors that to cancel."""
    if not isinstance(op := site.op, Permutation):
        return
    known, key, undone = site.settings.cache.permutations, op.key(), op.key(is_inverse=True)
    if undone in known:
        mirror = (
            own if type(own) is Toffoli else inverted([own])[0] for own in known[undone][::-1]
        )
        known[key] = [*mirror]
    elif key not in known:
        known[key] = _permutation_ops(op, site)
    yield Expansion(known[key])


def _permutation_ops(op: Permutation, site: Site) -> list[Op]:
    """Its Toffoli gates, or the ops of any other gate if those cost less."""
    settings, counts_t = site.settings, not site.program.objective.may_fuse
    size = len(op.wires) - op.clean
    # Any permutation on n wires has a circuit of about n·2^n CZ, and a Toffoli gate takes three.
    limit = math.inf if counts_t or op.otherwise is None else size * 2**size / 3
    writer = LadderWriter(size, op.clean)
    gates = reversible_ops(op.function, writer, op.states, settings.effort, limit)
    lacks_ancilla = settings.cache.lacks_ancilla or gates is None
    ops: list[Op] = [*(gates or ()), MatrixOp((), np.array([[op.function.phase]]))]
    if op.otherwise is not None:
        other = run([expand_gates], site.alone(op.otherwise), settings)
        # A matrix takes long to price in T gates, and wins only against a few Toffoli gates.
        is_long = sum(type(own) is Toffoli for own in ops) > size and len(op.states) == 1
        if gates is None or are_cliffords(gates):
            ops = other.ops
        elif not (counts_t and is_long and type(op.otherwise[0]) is MatrixOp):
            own, rival = (estimate(way, settings) for way in (site.alone(ops), other))
            ops = ops if (own[0] * (1 if counts_t else _MARGIN), *own[1:]) < rival else other.ops
    elif gates is None:
        raise ValueError(
            f"A permutation under controls, on {size} qubits in all, needs one more qubit. Pass "
            "ancillas=1 to compile_circuit."
        )
    settings.cache.lacks_ancilla = lacks_ancilla  # What the pricing has met does not count.
    return ops


def _key(site: Site) -> Hashable:
    return site.op.whole if isinstance(site.op, Defined) else None


_CHOOSER = Chooser(
    lambda op: type(op) in (Defined, ManyControls, Permutation),
    [by_definition, by_controls, by_truth_table],
    _key,
)

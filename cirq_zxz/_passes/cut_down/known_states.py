"""Uses what is known of the qubits' states, in a program that starts in |0...0>.

Going forward, the state of each small group of qubits is followed for as long as it is entangled
with no others, and none of its gates is written. A gate that leaves a known qubit unentangled
becomes a smaller gate on its other qubits. When a group can be followed no further, the engine
prepares its state. A gate with only some of its qubits known is an isometry, which is
cheaper than a unitary.
"""

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import (
    MatrixOp,
    Measure,
    Op,
    Preparation,
    Reset,
    Toffoli,
    is_pair,
    is_single,
    ops_of,
)
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.paulis import X
from cirq_zxz._core.linalg.stacks import Array, apply_gate, kron, polished, reorder_qubits
from cirq_zxz._core.linalg.states import as_matrix
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._core.progress import silent
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.engine.solve import solve
from cirq_zxz._synthesis.strategies.circuit_search import MAX_BUDGET_STATE_QUBITS
from cirq_zxz._synthesis.structure.factors import others

# The state of a larger group takes long to synthesise, and seldom fewer gates than made it.
_MAX_GROUP = 4
_ZERO = np.array([1, 0], complex)


@attrs.define(eq=False)
class _Group:
    """Qubits whose state is known. In the ops so far, they are still in |0>."""

    wires: tuple[int, ...]
    state: Array
    history: list[MatrixOp] | None = None  # Gates on one or two wires that make the state, if any.

    @property
    def gates(self) -> list[MatrixOp] | None:
        """Gates that make the state, if some are known."""
        is_alone = len(self.wires) == 1
        return [_one_qubit_gate(self.wires[0], self.state)] if is_alone else self.history


def is_one_state(program: Program) -> bool:
    """Whether the program is one small block on a known input, with a budget.

    The search for the block's state then does as well as that for its matrix, and is far quicker.
    """
    gates = [op for op in program.ops if len(op.wires) > 1 and not isinstance(op, Measure)]
    is_block = len(gates) == 1 and 2 < len(gates[0].wires) <= MAX_BUDGET_STATE_QUBITS
    is_known = program.contract.preserve is not Preserve.UNITARY
    return is_block and is_known and bool(program.ledger.budget)


def follow_known_states(program: Program, settings: Settings) -> Program:
    follower = _Follower(program, settings)
    for qubit in program.contract.zeros:
        follower.know(_Group((program.start[qubit],), _ZERO))
    for op in fused(program.ops):
        follower.add(op)
    follower.release(tuple(range(program.size)))
    return program.with_ops(follower.ops)


@attrs.define
class _Follower:
    program: Program
    settings: Settings
    ops: list[Op] = attrs.Factory(list)
    _groups: dict[int, _Group] = attrs.Factory(dict)  # By each of their wires.

    def know(self, group: _Group) -> None:
        self._groups.update(dict.fromkeys(group.wires, group))

    def add(self, op: Op) -> None:
        if isinstance(op, MatrixOp) and any(wire in self._groups for wire in op.wires):
            if not self._absorbs(op := self._reduced(op)):
                self._write_gate(op)
            return
        bits = {wire: bit for wire in op.wires if (bit := self._bit(wire)) is not None}
        self.release(op.wires)
        is_state = isinstance(op, Preparation) and op.columns.shape[1] == 1 and not op.rounding
        if isinstance(op, Preparation) and is_state and len(op.wires) <= _MAX_GROUP:
            self.know(_Group(op.wires, op.columns[:, 0]))
            return
        self.ops.append(op)
        if isinstance(op, Reset):
            self.know(_Group(op.wires, _ZERO))
        elif isinstance(op, Measure):
            # A basis state stays known. Its wire is turned back to |0>, where groups start from.
            for wire, bit in bits.items():
                self.know(_Group((wire,), _ZERO))
                if bit:
                    self.ops.append(MatrixOp((wire,), X))
                    self.add(MatrixOp((wire,), X))

    def release(self, wires: tuple[int, ...]) -> None:
        """Writes the gates that prepare the groups of these wires, and stops following them."""
        for wire in wires:
            if group := self._groups.get(wire):
                for own in group.wires:
                    del self._groups[own]
                self.ops += self._synthesised(group.wires, group.state[:, None], group.gates)

    def _single(self, wire: int) -> Array | None:
        group = self._groups.get(wire)
        return group.state if group and len(group.wires) == 1 else None

    def _bit(self, wire: int) -> int | None:
        if (state := self._single(wire)) is None or np.abs(state).min() > tolerances.NOISE:
            return None
        return int(np.abs(state).argmax())

    def _reduced(self, op: MatrixOp) -> MatrixOp:
        """The gate without the known qubits that it leaves unentangled, like a control in |1>."""
        for wire in op.wires:
            if len(op.wires) == 1 or (state := self._single(wire)) is None:
                continue
            if factors := _factored(_with_inputs(op, {wire: state})):
                self._groups[wire].state, matrix = factors
                rest = tuple(other for other in op.wires if other != wire)
                op = MatrixOp(rest, polished(matrix.reshape(2 ** len(rest), -1)), (), op.repair)
        return op

    def _absorbs(self, op: MatrixOp) -> bool:
        """Applies the gate to its qubits' state if that is known and stays small, and says so."""
        if not all(wire in self._groups for wire in op.wires):
            return False
        groups = [*dict.fromkeys(self._groups[wire] for wire in op.wires)]
        wires = [wire for group in groups for wire in group.wires]
        # The engine's gates for a stabiliser state need not be Cliffords.
        most = 1 if self.program.contract.is_clifford else _MAX_GROUP
        if len(wires) > most + len(op.wires):
            return False
        state = kron([group.state[:, None] for group in groups])
        state, new = apply_gate(op.matrix, [*map(wires.index, op.wires)], state), []
        for wire in op.wires if len(op.wires) > 1 else ():
            if len(wires) > 1 and (factors := _factored(as_matrix(state, [wires.index(wire)]))):
                wires.remove(wire)
                new.append(_Group((wire,), factors[0]))
                state = factors[1]
        coupling = self.program.coupling
        if len(wires) > most or (coupling and not coupling.connects(wires)):
            return False
        whole = _Group(tuple(wires), state.ravel() / np.linalg.norm(state))
        parts = [group.gates for group in groups]
        if not new and len(wires) > 1 and (is_single(op) or is_pair(op)) and None not in parts:
            whole.history = parts[0] or []
            whole.history += [*(gate for own in parts[1:] for gate in own or ()), op]
        for group in (*new, whole):
            self.know(group)
        return True

    def _write_gate(self, op: MatrixOp) -> None:
        known = {wire: state for wire in op.wires if (state := self._single(wire)) is not None}
        if type(op) is Toffoli:
            # It stays a Toffoli, so that it can still be paired with one that uncomputes it.
            op = attrs.evolve(op, may_add_signs=op.may_add_signs or self._bit(op.wires[2]) == 0)
        is_simple = type(op) is Toffoli or (
            is_pair(op) and self._count([op]) <= self.settings.entangler.cnot_cost
        )
        if not known or is_simple or self.program.contract.is_clifford:
            self.release(op.wires)
            self.ops.append(op)
            return
        history = [_one_qubit_gate(wire, state) for wire, state in known.items()] + [op]
        for wire in known:
            del self._groups[wire]
        self.release(op.wires)
        wires = (*known, *(wire for wire in op.wires if wire not in known))
        columns = _with_inputs(op, known)
        self.ops += self._synthesised(wires, columns, history if is_pair(op) else None)

    def _synthesised(
        self, wires: tuple[int, ...], columns: Array, history: list[MatrixOp] | None
    ) -> list[Op]:
        """Ops for the columns: the gates that made them, or a shorter circuit on the same pairs.

        Without such a `history` they stay one op, which is synthesised after placement.
        """
        if history is None:
            return [Preparation(wires, columns)]
        if len(wires) > 1 and (count := self._count(history)) >= len(wires):
            pairs = [[*map(wires.index, op.wires)] for op in history if len(op.wires) == 2]
            coupling = Coupling.of(len(wires), pairs)
            problem = self.settings.problem(columns, coupling, progress=silent)
            if (found := solve(problem)).count < count:
                return [op.on(wires) for op in ops_of(found.gates)]
        return [*history]

    def _count(self, ops: list[MatrixOp]) -> int:
        return int(self.program.objective.counts(ops).sum())


def _one_qubit_gate(wire: int, state: Array) -> MatrixOp:
    """A gate that takes |0> to the state. For a stabiliser state it is a Clifford gate."""
    a, b = state.tolist()
    phase = max(a, b, key=abs) / max(abs(a), abs(b))
    second = -b.conjugate() * phase**2, a.conjugate() * phase**2
    return MatrixOp((wire,), np.array([[a, second[0]], [b, second[1]]]))


def _with_inputs(op: MatrixOp, states: dict[int, Array]) -> Array:
    """The gate's columns where those wires enter in those states. In the rows they come first."""
    known = [*map(op.wires.index, states)]
    order = known + others(known, len(op.wires))
    state = kron([own[None] for own in states.values()])[0]
    matrix = reorder_qubits(op.matrix, order, order)
    return np.asarray(state @ matrix.reshape(len(matrix), len(state), -1))


def _factored(array: Array) -> tuple[Array, Array] | None:
    """A state of the first qubit and a vector whose product is the array, if there are such."""
    rows = array.reshape(2, -1)
    state = rows[:, np.abs(rows).sum(axis=0).argmax()]
    state = state / np.linalg.norm(state)
    rest = state.conj() @ rows
    is_product = np.linalg.norm(rows - np.outer(state, rest)) <= 2 * tolerances.NOISE
    return (state, rest) if is_product else None

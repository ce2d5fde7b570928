"""Turns matrices and states without structure into multiplexors.

A small one is fitted, with six of its parameters in each multiplexor. A larger unitary is split by
the block-ZXZ recursion, a larger state by its Schmidt decomposition, and a thin isometry by QR.
"""

import numpy as np
from scipy.linalg import null_space

from cirq_zxz._core.budget import arc
from cirq_zxz._core.circuit.distances import distance_and_phase
from cirq_zxz._core.circuit.op import MatrixOp, Multiplexor, Op, Unstructured, applied, cnot
from cirq_zxz._core.linalg.paulis import Z_AXIS, H
from cirq_zxz._core.linalg.stacks import Array, dagger, qubit_count, svd
from cirq_zxz._core.linalg.walsh import walsh_transform
from cirq_zxz._methods.fitting.multiplexors import fewest_multiplexors, multiplexor_fit
from cirq_zxz._methods.pauli.form import phase_op
from cirq_zxz._methods.t_sequences.cliffords import rotation
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._zxz.factor import demultiplex, level_factors

Gate = MatrixOp | Multiplexor

# Beyond these sizes, a fit takes many seconds.
_MAX_FITTED_ROWS, _MAX_FITTED_MULTIPLEXORS = 64, 128


def expand_unstructured(program: Program, settings: Settings) -> Program | None:
    if Unstructured not in map(type, program.ops):
        return None
    expander, ops, angle = _Expander(settings), list[Op](), 0.0
    for op in program.ops:
        gates, error = expander.checked(op.columns) if isinstance(op, Unstructured) else ([], 0)
        ops += [gate.on(op.wires) for gate in gates] or [op]
        angle += arc(error)
    return program.approximated(ops, angle)


def split_multiplexor(u0: Array, u1: Array) -> list[Gate | Unstructured]:
    """U0 ⊕ U1 as a multiplexed Rz on wire 0, between two unitaries on the other wires."""
    (v,), (phases,), (w,) = demultiplex(u0[None], u1[None], "a multiplexor")
    lower = tuple(range(1, qubit_count(u0) + 1))
    return [Unstructured(lower, w), *_multiplexed_rz(phases), Unstructured(lower, v)]


def _multiplexed_rz(phases: Array) -> list[Gate]:
    """exp(i·phase·Z) on wire 0, with a phase for each state of the other wires.

    Its rotations commute, so they go in pairs. The last wire is the control of each pair, and CNOTs
    from the others, in the order of a Gray code, choose the parity.
    """
    last, count = qubit_count(phases), len(phases) // 2
    turns = -4 / np.pi * walsh_transform(phases.reshape(count, 2).T) / count
    gates: list[Gate] = []
    for step in range(count):
        branches = [rotation(Z_AXIS, own) for own in turns[:, step ^ step >> 1]]
        gates.append(Multiplexor((last, 0), np.array(branches)))
        if count > 1:
            changed = min(step + 1 & ~step, count // 2)
            gates.append(cnot(last - changed.bit_length(), 0))
    return gates


class _Expander:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._rng = settings, np.random.default_rng(settings.seed)
        self._known: dict[tuple[int, bytes], tuple[list[Gate], float]] = {}

    def checked(self, columns: Array) -> tuple[list[Gate], float]:
        """Gates on wires from 0 with those first columns, and their error."""
        if (key := (len(columns), columns.tobytes())) not in self._known:
            gates = self._gates(columns)
            made = applied(gates, np.eye(*columns.shape, dtype=complex))
            error, phase = distance_and_phase(columns, made)
            self._known[key] = [*gates, phase_op(0, phase)], error
        return self._known[key]

    def _gates(self, columns: Array) -> list[Gate]:
        """Gates on wires from 0 with those first columns, up to a global phase."""
        rows, width = columns.shape
        count = fewest_multiplexors(rows, width)
        if 2 < rows <= _MAX_FITTED_ROWS and count <= _MAX_FITTED_MULTIPLEXORS:
            self._settings.progress("fitting multiplexors", 0)
            if gates := multiplexor_fit(columns, self._rng):
                return gates
        if width == 1 and rows > 2:
            return self._expanded(_split_state(columns[:, 0]))
        if rows > 4 * width:
            return self._expanded(_split_isometry(columns))
        unitary = np.hstack([columns, null_space(dagger(columns))]) if width < rows else columns
        if rows == 2:
            return [Multiplexor((0,), unitary[None] / np.sqrt(np.linalg.det(unitary)))]
        return self._expanded(_split_unitary(unitary))

    def _expanded(self, ops: list[Gate | Unstructured]) -> list[Gate]:
        gates: list[Gate] = []
        for op in ops:
            if isinstance(op, Unstructured):
                gates += [gate.on(op.wires) for gate in self._gates(op.columns)]
            else:
                gates.append(op)
        return gates


def _split_unitary(unitary: Array) -> list[Gate | Unstructured]:
    """One level of the block-ZXZ recursion."""
    w, first, u0, u1, last, v = (stack[0] for stack in level_factors(unitary[None]))
    lower, hadamard = tuple(range(1, qubit_count(unitary))), MatrixOp((0,), H)
    middle = hadamard, *split_multiplexor(u0, u1), hadamard
    rotated = *_multiplexed_rz(first), *middle, *_multiplexed_rz(last)
    return [Unstructured(lower, w), *rotated, Unstructured(lower, v)]


def _split_state(state: Array) -> list[Gate | Unstructured]:
    """The Schmidt weights on the last wires, a copy on the first, and a basis for each side."""
    wires, half = tuple(range(qubit_count(state))), qubit_count(state) // 2
    left, weights, right = svd(state.reshape(-1, 2**half))
    return [
        Unstructured(wires[-half:], weights[:, None].astype(complex)),
        *(cnot(wire, wire - half) for wire in wires[-half:]),
        Unstructured(wires[:-half], left),
        Unstructured(wires[-half:], right.T),
    ]


def _split_isometry(columns: Array) -> list[Gate | Unstructured]:
    """A small isometry that settles the last wire, and one with twice the columns on the rest.

    For few columns, this takes far fewer parameters than a unitary that completes them.
    """
    wires, width = tuple(range(qubit_count(columns))), columns.shape[1]
    rest, small = np.linalg.qr(columns.reshape(-1, 2 * width))
    small = small.reshape(-1, width)
    return [Unstructured(wires[-qubit_count(small) :], small), Unstructured(wires[:-1], rest)]

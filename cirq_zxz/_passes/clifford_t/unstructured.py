"""Turns matrices and states without structure into multiplexors.

A small one is fitted, with six of its parameters in each multiplexor. A larger unitary is split by
the block-ZXZ recursion, a larger state by its Schmidt decomposition, and a thin isometry by QR.
"""

import numpy as np
from scipy.linalg import null_space

from cirq_zxz._core.budget import arc
from cirq_zxz._core.circuit.op import MatrixOp, Multiplexor, Op, Unstructured, cnot
from cirq_zxz._core.linalg.paulis import Z_AXIS, H
from cirq_zxz._core.linalg.stacks import Array, dagger, qubit_count, svd
from cirq_zxz._core.linalg.walsh import walsh_transform
from cirq_zxz._methods.fitting.multiplexors import fewest_multiplexors, multiplexor_fit
from cirq_zxz._methods.pauli.form import phase_op
from cirq_zxz._methods.t_sequences.cliffords import rotation
from cirq_zxz._passes.clifford_t.distances import Gate, distance_and_phase, product
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._zxz.factor import block_zxz, checked_demultiplex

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


def multiplexed_rz(phases: Array) -> list[Gate]:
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
            made = product(gates, np.eye(*columns.shape, dtype=complex))
            error, phase = distance_and_phase(columns, made)
            self._known[key] = [*gates, phase_op(0, phase)], error
        return self._known[key]

    def _gates(self, columns: Array) -> list[Gate]:
        """The same up to a global phase."""
        rows, width = columns.shape
        count = fewest_multiplexors(rows, width)
        if 2 < rows <= _MAX_FITTED_ROWS and count <= _MAX_FITTED_MULTIPLEXORS:
            self._settings.progress("fitting multiplexors", 0)
            if gates := multiplexor_fit(columns, self._rng):
                return gates
        if width == 1 and rows > 2:
            return self._state(columns[:, 0])
        if rows > 4 * width:
            return self._isometry(columns)
        unitary = np.hstack([columns, null_space(dagger(columns))]) if width < rows else columns
        if rows == 2:
            return [Multiplexor((0,), unitary[None] / np.sqrt(np.linalg.det(unitary)))]
        return self._unitary(unitary)

    def _on(self, columns: Array, wires: range) -> list[Gate]:
        return [gate.on(wires) for gate in self._gates(columns)]

    def _unitary(self, unitary: Array) -> list[Gate]:
        a1, a2, b, c = block_zxz(unitary[None])
        stage, lower = "a block-ZXZ level", range(1, qubit_count(unitary))
        v_c, first, w_c = checked_demultiplex(np.eye(len(unitary) // 2)[None], c, stage)
        v_a, last, w_a = checked_demultiplex(a1, a2, stage)
        v_b, middle, w_b = checked_demultiplex(w_a @ v_c, w_a @ b @ v_c, stage)
        leaves, hadamard = (
            [self._on(own[0], lower) for own in (w_c, w_b, v_b, v_a)],
            MatrixOp((0,), H),
        )
        return [
            *leaves[0], *multiplexed_rz(first[0]), hadamard,
            *leaves[1], *multiplexed_rz(middle[0]), *leaves[2],
            hadamard, *multiplexed_rz(last[0]), *leaves[3],
        ]  # fmt: skip

    def _state(self, state: Array) -> list[Gate]:
        """The weights on the last wires, a copy of them on the first, and a basis for each side."""
        size = qubit_count(state)
        half = size // 2
        left, weights, right = svd(state.reshape(-1, 2**half))
        first, second = range(size - half), range(size - half, size)
        return [
            *self._on(weights[:, None].astype(complex), second),
            *(cnot(wire, wire - half) for wire in second),
            *self._on(left[:, : 2**half], first),
            *self._on(right.T, second),
        ]

    def _isometry(self, columns: Array) -> list[Gate]:
        """A small isometry that settles the last wire, and one with twice the columns on the rest.

        For few columns, this takes far fewer parameters than a unitary that completes them.
        """
        size, width = qubit_count(columns), columns.shape[1]
        rest, small = np.linalg.qr(columns.reshape(-1, 2 * width))
        small = small.reshape(-1, width)
        return [
            *self._on(small, range(size - qubit_count(small), size)),
            *self._on(rest, range(size - 1)),
        ]

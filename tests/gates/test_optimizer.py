"""One readable level, and the transformer that merges CNOTs into its multiplexor."""

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar, structured
from cirq_zxz import MultiplexorGate, ZXZGate, block_zxz_step, merge_into_central_multiplexor
from tests.oracle import PROMISE, error_of

s, a, b, other = QUBITS = cirq.LineQubit.range(4)
MUX = MultiplexorGate(haar(2), haar(2, 1)).on(s, a, b)


def count(circuit, gate=cirq.CNOT):
    return sum(op.gate == gate for op in circuit.all_operations())


@pytest.mark.parametrize("matrix", [haar(2), haar(3), haar(5), *structured(3).values()])
def test_step_is_exact_and_the_merge_saves_two_cnots(matrix):
    qubits = cirq.NamedQubit.range(len(matrix).bit_length() - 1, prefix="q")[::-1]
    step = block_zxz_step(matrix, qubits)
    kinds = [type(op.gate) for op in step.all_operations()]
    assert (kinds.count(ZXZGate), kinds.count(MultiplexorGate), count(step, cirq.H)) == (2, 1, 2)
    merged = merge_into_central_multiplexor(step)
    assert (count(step), count(merged)) == (len(matrix), len(matrix) - 2)
    assert error_of(step, matrix, qubits) <= PROMISE
    assert error_of(cirq.decompose(merged), matrix, qubits) <= PROMISE
    assert merge_into_central_multiplexor(merged) == merged


def test_one_qubit_step():
    assert error_of(block_zxz_step(haar(1)), haar(1)) <= PROMISE


def test_step_needs_the_right_qubits():
    with pytest.raises(ValueError, match="3 qubits are needed"):
        block_zxz_step(haar(3), [a, b])


@pytest.mark.parametrize(
    "operations",
    [
        [cirq.CNOT(b, s), cirq.H(s), MUX],
        [MUX, cirq.H(s), cirq.X(s).controlled_by(a)],
        [MUX, cirq.H(s), cirq.ControlledOperation([a], cirq.X(s))],
        [cirq.CNOT(a, s), cirq.CNOT(b, s), cirq.X(other), cirq.H(s), MUX],
        [cirq.CNOT(a, s), cirq.T(b), cirq.H(s), MUX.with_tags("kept")],
        [MUX, cirq.H(s), cirq.CNOT(a, s), cirq.H(s), MUX],
    ],
)
def test_hand_built_patterns_merge(operations):
    circuit = cirq.Circuit(operations)
    merged = merge_into_central_multiplexor(circuit.freeze())
    assert not any(len(op.qubits) == 2 for op in merged.all_operations())
    assert error_of(merged, circuit.unitary(QUBITS)) <= PROMISE
    assert [op.tags for op in merged.all_operations() if op.tags] == [
        op.tags for op in operations if op.tags
    ]


@pytest.mark.parametrize(
    "operations",
    [
        [cirq.CNOT(a, s), MUX],
        [cirq.CNOT(s, a), cirq.H(s), MUX],
        [cirq.CNOT(other, s), cirq.H(s), MUX],
        [cirq.CNOT(a, s), cirq.H(a), cirq.H(s), MUX],
        [cirq.CNOT(a, s), cirq.measure(a), cirq.H(s), MUX],
        [cirq.CNOT(a, s) ** 0.5, cirq.H(s), MUX],
        [cirq.CNOT(a, s), cirq.H(s) ** 0.5, MUX],
        [cirq.CNOT(a, s), cirq.HPowGate(global_shift=0.5).on(s), MUX],
        [cirq.CNOT(a, s).with_classical_controls("m"), cirq.H(s), MUX],
        [cirq.CNOT(a, s), cirq.H(s), MUX.with_classical_controls("m")],
        [cirq.CNOT(a, s).with_tags("ignore"), cirq.H(s), MUX],
        [cirq.CNOT(a, s), cirq.H(s).with_tags("ignore"), MUX],
        [cirq.CNOT(a, s), cirq.H(s), cirq.Moment(), MUX.with_tags("ignore")],
    ],
)
def test_everything_else_is_left_alone(operations):
    circuit = cirq.Circuit(operations)
    context = cirq.TransformerContext(tags_to_ignore=("ignore",))
    assert merge_into_central_multiplexor(circuit, context=context) == circuit


def test_deep():
    inner = cirq.CircuitOperation(block_zxz_step(haar(3)).freeze())
    circuit = cirq.Circuit(inner.repeat(2), inner.with_tags("ignore"))
    assert merge_into_central_multiplexor(circuit) == circuit
    context = cirq.TransformerContext(deep=True, tags_to_ignore=("ignore",))
    merged = merge_into_central_multiplexor(circuit, context=context)
    assert [count(op.untagged.circuit) for op in merged.all_operations()] == [6, 8]
    assert np.allclose(merged.unitary(), circuit.unitary())


PIECES = [MUX, MUX.with_qubits(a, s, b), cirq.H(s), cirq.H(s), cirq.H(a), cirq.T(a)]
PIECES += [cirq.CNOT(a, s), cirq.CNOT(b, s), cirq.CNOT(s, a), cirq.CNOT(other, s)]


@given(st.lists(st.sampled_from(PIECES), min_size=20, max_size=60))
def test_any_circuit_keeps_its_unitary(operations):
    circuit = cirq.Circuit(operations)
    merged = merge_into_central_multiplexor(circuit)
    assert circuit == cirq.Circuit(operations)
    assert error_of(merged, circuit.unitary(QUBITS)) <= PROMISE

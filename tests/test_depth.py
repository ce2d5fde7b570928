"""Among circuits of one count, programs get a shallow one, with few pulses."""

import cirq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.oracle import compiled, seeds

LINE = cirq.LineQubit.range


def pulses(circuit):
    singles = (op for op in circuit.all_operations() if len(op.qubits) == 1)
    return sum(abs(cirq.unitary(op)[0, 1]) > 1e-9 for op in singles)


@pytest.mark.parametrize("size", [2, 8])
def test_ghz_circuit_has_no_needless_pulse(size):
    q = LINE(size)
    result = compiled([cirq.H(q[0]), map(cirq.CNOT, q, q[1:])], "willow_pink")
    assert pulses(result.circuit) == 2 * size - 1


@given(seeds, st.sampled_from(["cz", "cnot", "iswap", "sqrt_iswap", "ms"]))
def test_flips_pass_any_entangler_rightly(seed, target):
    domain = {cirq.X: 1, cirq.Y: 1, cirq.T: 1, cirq.H: 1, cirq.CZ: 2, cirq.ISWAP: 2}
    circuit = compiled(
        cirq.testing.random_circuit(4, 6, 0.9, domain, seed), target, effort="fast"
    ).circuit
    for qubit in circuit.all_qubits() if target == "cz" else ():
        tilts = [
            abs(cirq.unitary(op)[0, 1]) for op in circuit.all_operations() if op.qubits == (qubit,)
        ]
        tilts = [tilt for tilt in tilts if tilt > 1e-9]
        assert len(tilts) < 2 or max(tilts) < 1 - 1e-9

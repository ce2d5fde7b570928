"""`PauliForm` gives back what it was given, and refuses a table that does something else."""

import cirq
import numpy as np
import pytest

from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import MatrixOp, Measure, cnot
from cirq_zxz._methods.pauli.form import PauliForm, rotation_op
from cirq_zxz._methods.pauli.singles import euler_rotations
from cirq_zxz._methods.pauli.table import CLIFFORD, KIND, NUMBER, WALL

X, Z, Y = 1, 2, 3
GATES = [cirq.H, cirq.T, cirq.S, cirq.Y**0.3, cirq.CNOT, cirq.CZ**0.4, cirq.SWAP, cirq.ISWAP**0.2]
GATES += [cirq.YY**0.1, cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=0))]


def random_ops(size, count, seed):
    rng = np.random.default_rng(seed)
    gates = [GATES[index] for index in rng.integers(len(GATES), size=count)]
    wires = [rng.permutation(size)[: gate.num_qubits()].tolist() for gate in gates]
    return [MatrixOp(tuple(w), cirq.unitary(gate)) for w, gate in zip(wires, gates, strict=True)]


def unitary(ops, size):
    q = cirq.LineQubit.range(size)
    gates = [cirq.MatrixGate(op.matrix)(*[q[wire] for wire in op.wires]) for op in ops]
    return cirq.Circuit(gates).unitary(q)


def exchanged(table, first, second):
    table = table.copy()
    table[[first, second]] = table[[second, first]]
    return table


@pytest.mark.parametrize("seed", range(8))
def test_round_trip_keeps_the_unitary_and_its_phase(seed):
    ops = random_ops(4, 40, seed)
    form = PauliForm(ops)
    np.testing.assert_allclose(unitary(form.ops(form.table), 4), unitary(ops, 4), atol=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_neighbouring_rotations_may_be_exchanged_exactly_if_they_commute(seed):
    rng = np.random.default_rng(seed)
    ops = [
        rotation_op(*rng.permutation(3)[:2].tolist(), *rng.integers(1, 4, 2).tolist(), rng.random())
        for _ in range(20)
    ]
    form, verdicts = PauliForm(ops), set()
    for row in np.flatnonzero(form.table[1:, KIND] == NUMBER).tolist():
        pair = [rotation_op(*own[:KIND], 0.5) for own in form.table[row : row + 2].tolist()]
        verdicts.add(commute := np.allclose(unitary(pair, 3), unitary(pair[::-1], 3)))
        table = exchanged(form.table, row, row + 1)
        if commute:
            np.testing.assert_allclose(unitary(form.ops(table), 3), unitary(ops, 3), atol=1e-12)
        else:
            with pytest.raises(ArithmeticError, match="Pauli rotations"):
                form.ops(table)
    assert verdicts == {False, True}


def test_wrong_order_is_found_across_cliffords_in_a_wide_program():
    chain = [cnot(wire, wire + 1) for wire in range(99)]
    form = PauliForm([rotation_op(0, 0, X, 0, 0.3), rotation_op(0, 0, Z, 0, 0.4), *chain])
    rotations = np.flatnonzero(form.table[:, KIND] == NUMBER)
    assert form.ops(form.table)
    with pytest.raises(ArithmeticError, match="Pauli rotations"):
        form.ops(exchanged(form.table, *rotations))


def test_missing_clifford_is_found():
    form = PauliForm(random_ops(30, 300, 0))
    row = np.flatnonzero(form.table[:, KIND] == CLIFFORD)[-1]
    with pytest.raises(ArithmeticError, match="Pauli rotations"):
        form.ops(np.delete(form.table, row, axis=0))


@pytest.mark.parametrize(
    "order",
    [
        pytest.param([1, 2, 0, 3, 4, 5], id="a rotation passes a wall"),
        pytest.param([0, 3, 4, 1, 2, 5], id="two walls that share a key are exchanged"),
        pytest.param([0, 1, 5, 2, 3, 4], id="a rotation enters a wall"),
    ],
)
def test_walls_hold(order):
    first, second = (Measure((wire,), None, frozenset("m")) for wire in (0, 1))
    form = PauliForm([rotation_op(0, 1, X, Y, 0.3), first, second, rotation_op(2, 3, Z, Z, 0.3)])
    assert form.table[:6, KIND].tolist() == [NUMBER, WALL, WALL, WALL, WALL, NUMBER]
    assert [op for op in form.ops(form.table) if isinstance(op, Measure)] == [first, second]
    with pytest.raises(ArithmeticError, match="Pauli rotations"):
        form.ops(np.vstack([form.table[order], form.table[6:]]))


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_one_qubit_gate_takes_no_more_rotations_than_it_was_made_of(count):
    rng = np.random.default_rng(count)
    cliffords = [*map(cirq.unitary, cirq.SingleQubitCliffordGate.all_single_qubit_cliffords)]
    for _ in range(100):
        gate = cliffords[rng.integers(24)]
        for _ in range(count):
            gate = cliffords[rng.integers(24)] @ cirq.unitary(cirq.Z ** rng.random()) @ gate
        rotations, phase = euler_rotations(tuple(gate.flat), *rng.integers(1, 4, 2).tolist())
        ops = [rotation_op(0, 0, pauli, 0, turns) for pauli, turns in rotations]
        np.testing.assert_allclose(phase * unitary(ops, 1), gate, atol=1e-12)
        assert sum(turns % 1 != 0 for _, turns in rotations) <= count


@pytest.mark.parametrize("seed", range(4))
def test_fused_pairs_are_the_products_of_their_parts(seed):
    ops = random_ops(3, 30, seed) * 2
    result = fused(fused(ops[:25]) + ops[25:])
    np.testing.assert_allclose(unitary(result, 3), unitary(ops, 3), atol=1e-12)
    pairs = [op for op in result if op.parts]
    assert pairs
    for op in pairs:
        np.testing.assert_allclose(unitary(op.parts, 2), op.matrix, atol=1e-12)

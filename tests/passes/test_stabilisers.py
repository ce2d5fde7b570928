"""Stabiliser states from Clifford openings, judged by Cirq's state vectors and by Stim."""

import cirq
import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Measure, cnot, is_pair
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.paulis import H, S, X
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._core.progress import silent
from cirq_zxz._methods.pauli import stabiliser_state
from cirq_zxz._methods.pauli.stabiliser_state import stabiliser_preparation
from cirq_zxz._passes.cut_down import stabilisers
from cirq_zxz._passes.pipeline import TwoQubitGates
from cirq_zxz._passes.program.program import Contract, Program
from cirq_zxz._passes.program.settings import Settings
from tests.oracle import seeds

SINGLES = [cirq.unitary(gate) for gate in cirq.SingleQubitCliffordGate.all_single_qubit_cliffords]
PAIRS = [np.eye(4), SWAP, cirq.unitary(cirq.CNOT), cirq.unitary(cirq.ISWAP)]
T = cirq.unitary(cirq.T)
TRIANGLE = [MatrixOp((0,), H), cnot(0, 1), cnot(1, 2), cnot(0, 2)]


def random_cliffords(wires, count, seed):
    """Any Clifford matrices on one and two of the wires, with any phases."""
    rng, ops = np.random.default_rng(seed), []
    for _ in range(count):
        own = tuple(rng.permutation(wires)[: rng.integers(1, 3)].tolist())
        a, b, c, d = (SINGLES[index] for index in rng.integers(24, size=4))
        matrix = a if len(own) == 1 else np.kron(a, b) @ PAIRS[rng.integers(4)] @ np.kron(c, d)
        ops.append(MatrixOp(own, matrix * np.exp(7j * rng.random())))
    return ops


def assert_same_state(ops, others, wires):
    states = [
        cirq.Circuit(
            cirq.MatrixGate(op.matrix)(*map(cirq.LineQubit, op.wires)) for op in own
        ).final_state_vector(qubit_order=[*map(cirq.LineQubit, wires)], dtype=np.complex128)
        for own in (ops, others)
    ]
    np.testing.assert_allclose(*states, rtol=0, atol=1e-11)


def stim_stabilisers(ops):
    simulator = stim.TableauSimulator()
    for op in ops:
        simulator.do_tableau(stim.Tableau.from_unitary_matrix(op.matrix, endian="big"), op.wires)
    return simulator.canonical_stabilizers()


def prepared(ops, size, preserve=Preserve.STATE, zeros=None, **changes):
    contract = Contract(preserve, frozenset(range(size) if zeros is None else zeros))
    hardware = Hardware.ideal(Coupling.complete(size))
    program = Program.of(ops, size, TwoQubitGates(CZ), hardware, contract=contract)
    settings = Settings(CZ, Effort.FAST, 0, silent)
    return stabilisers.prepare_stabiliser_state(program.with_ops(ops, **changes), settings)


@pytest.mark.parametrize("wires", [[3], [5, 2], [0, 1, 2], [9, 4, 70, 1, 6, 12]])
@given(count=st.integers(0, 60), seed=seeds)
def test_the_state_is_the_same_with_its_phase(wires, count, seed):
    ops = random_cliffords(wires, count, seed)
    assert_same_state(ops, stabiliser_preparation(ops), wires)


def test_a_basis_state_takes_no_pair():
    ops = [MatrixOp((1,), X), MatrixOp((1,), S), cnot(1, 0), cnot(0, 2), cnot(2, 1)]
    gates = stabiliser_preparation(ops)
    assert not any(map(is_pair, gates))
    assert_same_state(ops, gates, range(3))


def test_the_pivots_are_chosen_for_few_cnots():
    # With the pivots 0 and 1, each of the last three wires would take two CNOTs.
    ops = [MatrixOp((0,), H), MatrixOp((1,), H), *(cnot(a, b) for a in (0, 1) for b in (2, 3, 4))]
    gates = stabiliser_preparation(ops)
    assert sum(map(is_pair, gates)) == 4
    assert_same_state(ops, gates, range(5))


@pytest.mark.parametrize("seed", range(3))
def test_the_outcomes_of_twelve_qubits_take_few_cnots(seed):
    gates = stabiliser_preparation(random_cliffords(range(12), 400, seed))
    assert sum(is_pair(op) and not op.is_diagonal for op in gates) <= 20


def test_sixty_qubits_have_the_stabilisers_that_stim_finds():
    ops = random_cliffords(range(60), 1500, 0)
    assert stim_stabilisers(prepared(ops, 60).ops) == stim_stabilisers(ops)


def test_rounding_errors_do_not_add_up():
    tilted = MatrixOp((0,), H @ cirq.unitary(cirq.ry(1e-14)))
    ops = [*[tilted, MatrixOp((0,), H)] * 20, *TRIANGLE]
    assert_same_state(ops, prepared(ops, 3).ops, range(3))


def test_a_gate_that_is_no_clifford_is_refused():
    with pytest.raises(ArithmeticError, match="Clifford"):
        stabiliser_preparation([*TRIANGLE, MatrixOp((0,), T)])


def test_a_wrong_preparation_is_caught(monkeypatch):
    right = stabiliser_state._unsigned_preparation
    monkeypatch.setattr(stabiliser_state, "_unsigned_preparation", lambda rows: right(rows)[:-1])
    with pytest.raises(ArithmeticError, match="stabiliser state"):
        stabiliser_preparation(TRIANGLE)


@given(seed=seeds)
def test_the_pass_keeps_the_state_of_a_program_that_goes_on(seed):
    ops = [*random_cliffords([0, 2, 4], 30, seed), MatrixOp((2,), T)]
    ops += [*random_cliffords([1, 3, 5], 30, seed + 1), *random_cliffords(range(6), 20, seed + 2)]
    assert_same_state(ops, prepared(ops, 6).ops, range(6))


def test_the_opening_ends_at_a_measurement_and_at_an_unknown_qubit():
    rest = [Measure((0,), None), cnot(0, 1), cnot(3, 2), cnot(1, 2)]
    ops = prepared([*TRIANGLE, *rest], 4, zeros=range(3)).ops
    assert ops[-4:] == rest
    assert sum(map(is_pair, ops[:-4])) == 1


def test_the_pass_leaves_a_unitary_a_tree_and_a_routed_program():
    assert prepared(TRIANGLE, 3, Preserve.UNITARY) is None
    assert prepared(TRIANGLE[:-1], 3) is None
    assert prepared([*TRIANGLE[:-1], cnot(1, 0)], 3, coupling=Coupling.line(3)) is None


def test_only_a_set_of_too_many_wires_stays():
    ring = [cnot(3 + wire, 3 + (wire + 1) % 513) for wire in range(513)]
    ops = prepared([*ring, *TRIANGLE], 516).ops
    assert [op for op in ops if op.wires[0] >= 3] == ring
    assert sum(map(is_pair, ops)) == 513 + 1

"""What makes whole programs shorter: cancellation, known gates, networks and windows."""

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.matrices import haar
from benchmarks.programs import adder, grover, pauli_exponentials, qaoa, trotter
from cirq_zxz import ZXZGate, compile_circuit
from tests.oracle import PROMISE, compiled, engine_calls, line_file, seeds, state_error
from tests.slow import slow

a, b, c, d = Q = cirq.LineQubit.range(4)
CCX, CNOT = cirq.CCX, cirq.CNOT
DOMAIN = {cirq.H: 1, cirq.T: 1, cirq.X: 1, CNOT: 2, cirq.CZ: 2, cirq.SWAP: 2, CCX: 3, cirq.CSWAP: 3}


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
@pytest.mark.parametrize(
    ("operations", "count"),
    [
        ([CCX(a, b, c)] * 2, 0),
        ([ZXZGate(haar(3))(a, b, c), ZXZGate(haar(3))(a, b, c) ** -1], 0),
        ([CNOT(a, b), CNOT(a, c), CNOT(a, b)], 1),
        ([CCX(a, b, c), CNOT(c, d), CCX(b, a, c)], 7),
        ([CCX(a, b, c), cirq.H(c), CCX(a, b, d)], 8),
    ],
    ids=range(5),
)
def test_gates_cancel_and_commute(operations, count, target):
    assert compiled(operations, target, effort="fast").two_qubit_count == count


@given(seeds, st.sampled_from(["cz", "willow_pink"]))
def test_circuit_and_its_inverse_vanish(seed, target):
    circuit = cirq.testing.random_circuit(5, 12, 0.9, DOMAIN, random_state=seed)
    assert compiled([circuit, cirq.inverse(circuit)], target, effort="fast").two_qubit_count == 0


@pytest.mark.slow
@settings(max_examples=60)
@given(
    seeds,
    st.sampled_from(
        [(CNOT, CCX, cirq.X), (CNOT, CCX, CCX, cirq.H), (cirq.CZ, cirq.CZ**0.3, cirq.H, cirq.X)]
    ),
)
def test_programs_whose_gates_often_commute_or_meet_again(seed, gates):
    rng = np.random.default_rng(seed)

    def some(count):
        chosen = (gates[i] for i in rng.integers(len(gates), size=count))
        return [g(*(Q[i] for i in rng.permutation(4)[: g.num_qubits()])) for g in chosen]

    compute = some(12)
    program = [compute, some(2), compute[::-1], some(6)]
    assert compiled(program, effort="fast").two_qubit_count <= 95


def test_diagonal_gate_cancels_the_right_one_of_its_kind():
    gates = [
        cirq.CZ(a, b),
        cirq.H(b),
        cirq.CZ(a, b),
        cirq.CZ(b, c),
        cirq.CZ(a, b),
        cirq.H(a),
        cirq.CZ(a, d),
    ]
    assert compiled([cirq.H(a), *gates], effort="fast").two_qubit_count == 3


@pytest.mark.parametrize(("gate", "count"), [(CCX, 6), (cirq.CCZ, 6), (cirq.CSWAP, 7)])
def test_known_gates_need_no_search(gate, count, monkeypatch):
    calls = engine_calls(monkeypatch)
    assert compiled([gate(a, b, c)]).two_qubit_count == count
    assert not any(problem.search_work for problem, _ in calls)


def test_fredkin_gate_on_a_grid():
    assert compiled([cirq.CSWAP(a, b, c)], "willow_pink").two_qubit_count <= 8


def test_toffolis_that_are_uncomputed_take_three_gates():
    assert compiled(adder(3), effort="fast").two_qubit_count == 6 * 3 + 13
    assert compiled(grover(4, 1), effort="fast").two_qubit_count <= 8 * 3 + 2


@pytest.mark.parametrize("n", [5, 8])
@pytest.mark.parametrize("inverse", [False, True])
def test_fourier_transform(n, inverse):
    program = [cirq.qft(*cirq.LineQubit.range(n), inverse=inverse)]
    assert compiled(program, "willow_pink", effort="fast").two_qubit_count <= n**2 - 1
    assert compiled(program, effort="fast").two_qubit_count <= (n + 2) * (n - 1) // 2 + 3 * (n // 2)


def test_dense_layers(tmp_path):
    assert compiled(qaoa(7, 2), effort="fast").two_qubit_count <= 2 * 27
    assert compiled(qaoa(7, 2), line_file(tmp_path, 7), effort="fast").two_qubit_count <= 2 * 48


@pytest.mark.parametrize("target", ["cz", "willow_pink"])
@pytest.mark.parametrize("steps", [3, slow(200)])
def test_trotter_steps_on_three_qubits(steps, target):
    assert compiled(trotter(3, steps), target).two_qubit_count <= 14


def test_ladders_get_shorter():
    # As written, each takes 48.
    assert sum(compiled(pauli_exponentials(4, 8, seed)).two_qubit_count for seed in range(4)) <= 58


@pytest.mark.parametrize(
    "stop",
    [
        cirq.measure(*Q[:3]),
        cirq.rx(sympy.Symbol("t")).on_each(Q[:3]),
        [cirq.X(q).with_tags("keep") for q in Q[:3]],
    ],
    ids=["measurement", "symbol", "tag"],
)
def test_windows_stop(stop):
    gate = ZXZGate(haar(3))(a, b, c)
    program = cirq.Circuit(gate, stop, gate**-1)
    assert compile_circuit(program, effort="fast", tags_to_ignore=["keep"]).two_qubit_count == 38


def test_errors_do_not_pile_up_and_windows_are_remembered(monkeypatch):
    calls, step = engine_calls(monkeypatch), trotter(3, 4)
    fence = [[cirq.H(q), cirq.S(q), CNOT(q, d), cirq.H(d), cirq.T(d)] for q in (a, b, c)]
    program = cirq.Circuit([step, fence] * 60)
    result = compile_circuit(program, effort="fast")
    assert state_error(program, result) <= PROMISE + 1e-13 * len(list(program.all_operations()))
    assert result.two_qubit_count <= 60 * (19 + 3)
    assert len(calls) < 20


@pytest.mark.parametrize("values", [[1, 1], [0, 1], [0, 0]])
def test_control_values_do_not_hide_a_toffoli(values):
    q, gate = cirq.LineQubit.range(6), cirq.X.controlled(control_values=values)
    ladder = [gate(q[0], q[1], q[3]), gate(q[2], q[3], q[4])]
    assert compiled([ladder, CNOT(q[4], q[5]), ladder[::-1]], effort="fast").two_qubit_count <= 13


def counts_by_effort(program, target):
    return [compiled(program, target, effort=e).two_qubit_count for e in ("fast", "auto", "best")]


def test_more_effort_does_not_lose_a_good_placement():
    pairs = (2, 1), (1, 2), (3, 1), (2, 1), (0, 2), (0, 1), (1, 0)
    assert max(counts_by_effort([CNOT(Q[i], Q[j]) for i, j in pairs], "willow_pink")) <= 4


@settings(max_examples=6)
@given(seeds, st.sampled_from(["cz", "willow_pink", "weber"]))
def test_more_effort_never_gives_more_gates(seed, target):
    domain = {cirq.H: 1, cirq.T: 1, CNOT: 2, cirq.CZ**0.3: 2}
    counts = counts_by_effort(cirq.testing.random_circuit(4, 4, 0.9, domain, seed), target)
    assert counts == sorted(counts, reverse=True)

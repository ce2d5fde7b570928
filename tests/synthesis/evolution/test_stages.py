"""Hamiltonians that change in time, against products of SciPy's matrix exponentials."""

import functools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.simulation import evolved
from cirq_zxz._core.evolution.terms import String, Terms, joined
from cirq_zxz._synthesis.evolution import patches
from cirq_zxz._synthesis.evolution.solve import solve
from cirq_zxz._synthesis.evolution.task import Task, estimated_gates
from cirq_zxz._synthesis.evolution.trotter import product_formula
from tests.oracle import seeds
from tests.synthesis.evolution.test_simulation import matrices, random_terms
from tests.synthesis.evolution.test_trotter import scaled, tilted_chain, unitary
from tests.synthesis.evolution.test_wide import matrix, random_state, slow


def ising(size, field, coupling):
    pairs = [(String((wire,), (1,)), field) for wire in range(size)]
    pairs += [(String((wire, wire + 1), (2, 2)), coupling) for wire in range(size - 1)]
    return Terms.of(size, (pair for pair in pairs if pair[1]))


def ramp(size, time, count):
    shares = (np.arange(count) + 0.5) / count
    return [ising(size, (share - 1) * time / count, -share * time / count) for share in shares]


def random_stages(seed):
    """They draw on six strings, with angles of either sign. Some have a single term."""
    rng, pairs = np.random.default_rng(seed), random_terms(seed).pairs()
    choices = (rng.permutation(6)[: rng.integers(1, 7)] for _ in range(rng.integers(2, 7)))
    return [Terms.of(4, ((pairs[i][0], 0.2 * rng.normal()) for i in own)) for own in choices]


def exact(stages):
    return functools.reduce(np.matmul, (expm(-1j * sum(matrices(own))) for own in stages[::-1]))


def state_error(stages, formula, start):
    wanted = made = start
    sparse = functools.cache(lambda string: matrix(string, formula.size))
    for stage in stages:
        wanted = expm_multiply(-1j * sum(a * sparse(s) for s, a in stage.pairs()), wanted)
    for string, angle in formula.pairs():
        made = np.cos(angle) * made - 1j * np.sin(angle) * (sparse(string) @ made)
    return 1 - abs(np.vdot(wanted, made)) ** 2


def plus(size):
    return np.full((2**size, 1), 2 ** (-size / 2), complex)


@pytest.mark.parametrize("count", [20, 50])
def test_pieces_of_one_hamiltonian_add_up(count):
    whole, shares = tilted_chain(5), np.random.default_rng(0).dirichlet(np.ones(count))
    found = joined([scaled(whole, share) for share in shares])
    assert type(found) is Terms
    assert found.stages == [found]
    assert found.strings == whole.strings
    assert np.allclose(found.angles, whole.angles, rtol=1e-14, atol=0)


def test_an_echo_cancels():
    there = ramp(3, 1, 4)
    found = joined([joined(there), *(scaled(own, -1) for own in there[::-1])])
    assert not found.strings
    assert not solve(Task(found, 1e-3)).formula.strings


def test_the_key_and_a_pickle_keep_the_order_of_the_stages():
    stages = ramp(3, 1, 2)
    forth, back = joined(stages), joined(stages[::-1])
    assert patches.key(pickle.loads(pickle.dumps(forth))) == patches.key(forth)
    assert patches.key(forth) != patches.key(back)


@given(seeds)
def test_the_exact_evolution_follows_the_stages(seed):
    stages = random_stages(seed)
    whole = joined([joined(stages[:2]), *stages[2:]])
    assert abs(evolved(whole, np.eye(16, dtype=complex)) - exact(stages)).max() < 1e-12


@pytest.mark.parametrize("order", [2, 4])
def test_a_retimed_formula_keeps_its_order(order):
    stages = ramp(3, 1, 400)
    whole, wanted = joined(stages), exact(stages)
    formulas = (whole.retimed(product_formula(whole, order, steps)) for steps in (3, 6))
    few, many = (np.linalg.norm(unitary(formula) - wanted) for formula in formulas)
    assert few / many == pytest.approx(2**order, rel=0.2)


@given(
    seeds,
    st.sampled_from([Effort.FAST, Effort.AUTO]),
    st.sampled_from(["mean", "inputs", "worst", "proof"]),
    st.sampled_from([0, 20]),
)
def test_random_stages_are_within_the_reported_error(seed, effort, goal, measured_wires):
    stages, start = random_stages(seed), random_state(4)[:, None] if goal == "inputs" else None
    options = {"is_worst_case": goal in ("worst", "proof"), "needs_proof": goal == "proof"}
    found = solve(
        Task(
            joined(stages), 1e-3, effort, inputs=start, max_measured_wires=measured_wires, **options
        )
    )
    made, wanted = unitary(found.formula), exact(stages)
    if options["is_worst_case"]:
        true = np.linalg.norm(made - wanted, 2) ** 2
    else:
        start = np.eye(16) / 4 if start is None else start
        true = 1 - abs(np.vdot(wanted @ start, made @ start)) ** 2
    assert true - 1e-12 <= found.infidelity <= 1e-3


@pytest.mark.parametrize("count", [10, 100])
@pytest.mark.parametrize(("effort", "gates"), [(Effort.FAST, 56), (Effort.AUTO, 30)])
def test_the_gates_of_a_ramp_do_not_grow_with_its_stages(count, effort, gates):
    stages = ramp(8, 5, count)
    found = solve(Task(joined(stages), 1e-2, effort, inputs=plus(8)))
    assert found.infidelity == pytest.approx(state_error(stages, found.formula, plus(8)))
    assert found.infidelity <= 1e-2
    assert estimated_gates(found.formula) <= gates


@pytest.mark.parametrize(("size", "angle"), [(4, 0.7), (4, 1e9), slow(40, 0.7)])
def test_kicks_take_no_more_gates_than_one_by_one(size, angle):
    stages = [ising(size, 0, angle), ising(size, 0.4, 0)] * 6
    found = solve(Task(joined(stages), 1e-2, Effort.FAST))
    assert found.infidelity <= 1e-2
    assert estimated_gates(found.formula) <= 6 * 2 * (size - 1)


def test_stages_that_all_commute_add_up():
    found = solve(Task(joined([ising(3, 0, 0.5), Terms.of(3, ising(3, 0, -2).pairs()[:1])]), 0))
    assert (found.formula.angles.tolist(), found.infidelity) == ([-1.5, 0.5], 0)


@pytest.mark.parametrize(
    ("time", "effort"), [slow(2, Effort.FAST), slow(2, Effort.AUTO), slow(17, Effort.FAST)]
)
def test_an_estimate_covers_the_error_of_a_product_state(time, effort):
    stages, spins = ramp(11, time, 6), np.full((11, 2), 0.5**0.5, complex)
    task = Task(joined(stages), 1e-2, effort, spins=spins, max_measured_wires=0)
    found = solve(task)
    assert found.kind.value == "estimate"
    assert state_error(stages, found.formula, plus(11)) <= found.infidelity <= 1e-2


@pytest.mark.slow
def test_the_worst_input_above_ten_wires():
    stages = ramp(11, 1, 6)
    found = solve(Task(joined(stages), 1e-2, Effort.FAST, is_worst_case=True))
    assert state_error(stages, found.formula, plus(11)) <= found.infidelity <= 1e-2
    assert estimated_gates(found.formula) < 6 * 20


def test_a_wide_proof_takes_the_stages_in_turn():
    found = solve(Task(joined(ramp(30, 1, 6)), 1e-2, is_worst_case=True, needs_proof=True))
    assert found.kind.value == "bound"
    assert found.infidelity <= 1e-2


def test_gives_up_on_too_many_rotations():
    assert solve(Task(joined(ramp(3, 1e9, 3)), 1e-3)) is None

"""Fermions with interactions, in any order of their modes, against dense simulation."""

import itertools

import cirq
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fermions import hopping, hubbard, neel_quench
from cirq_zxz import compile_circuit, resynthesize
from cirq_zxz._core.circuit.op import applied
from cirq_zxz._methods.fermions.orders import reordering, shortest_sweep
from tests.oracle import line_file, seeds
from tests.passes.test_fermions import Q, evolving, exactly, made_of, random_state
from tests.slow import slow


@given(st.permutations(range(9)))
def test_signs_of_another_order(order):
    bits = np.array([*itertools.product((0, 1), repeat=9)])
    swaps = sum(bits[:, a] * bits[:, b] for a, b in itertools.combinations(order, 2) if a > b)
    state = random_state(9)[:, None]
    assert np.allclose(applied(reordering(order), state).ravel(), (-1) ** swaps * state.ravel())


def hops_of(graph):
    """The pairs that hop in the graph's sweep, and the number of its meetings."""
    line, meetings = shortest_sweep(nx.convert_node_labels_to_integers(graph, ordering="sorted"))
    line, hops = [*line], []
    for place, hop, is_swap in meetings:
        assert hop in ({*line[place : place + 2]}, set())
        hops += [tuple(sorted(hop))] * bool(hop)
        line[place : place + 2] = line[place : place + 2][:: -1 if is_swap else 1]
    return sorted(hops), len(meetings)


@given(seeds, st.integers(3, 12))
def test_each_pair_hops_once_in_a_sweep(seed, n):
    graph = nx.compose(nx.random_labeled_tree(n, seed=seed), nx.gnp_random_graph(n, 0.2, seed))
    assert hops_of(graph)[0] == sorted(tuple(sorted(pair)) for pair in graph.edges)


@pytest.mark.parametrize(("side", "most"), [(3, 14), (4, 32), (6, 100)])
def test_sweep_of_a_square_grid(side, most):
    assert hops_of(nx.grid_2d_graph(side, side))[1] <= most


@pytest.mark.slow
def test_wide_grid_gets_an_estimate():
    flips, step = neel_quench(4, 4, True, 1)
    # These rotations leave a basis state but for rounding.
    program = cirq.Circuit(cirq.rx(np.pi).on_each(flips.qubits), step)
    result = compile_circuit(program, effort="fast", max_infidelity=1e-2, preserve="state")
    assert result.two_qubit_count <= 1650
    assert result.infidelity_kind == "estimate"


@pytest.mark.slow
def test_estimate_covers_the_error_by_ffsim():
    from benchmarks.ffsim_inputs import hubbard_error

    terms, filled = hubbard(3, 3, False)
    # Three idle modes make it too wide to measure, and leave it small enough for the oracle.
    terms = [(word + "III", weight) for word, weight in terms]
    terms += [("I" * 18 + word, 1.0) for word in ("ZII", "IZI", "IIZ")]
    program = cirq.Circuit(cirq.X(Q[mode]) for mode in filled) + evolving(terms, 1)
    result = compile_circuit(program, effort="fast", max_infidelity=1e-2, preserve="state")
    assert result.infidelity_kind == "estimate"
    assert 0.5 * result.infidelity <= hubbard_error(result, 3, 3, 1) <= result.infidelity <= 1e-2


@pytest.mark.parametrize(
    ("shape", "is_interleaved", "effort", "most"),
    [
        ((5, 1), True, "fast", 165),
        slow((2, 2), True, "auto", 70),
        slow((4, 2), False, "auto", 240),
        slow((3, 2), True, "fast", 310),
    ],
)
def test_neel_state(shape, is_interleaved, effort, most):
    terms, filled = hubbard(*shape, is_interleaved)
    program = neel_quench(*shape, is_interleaved, 1)
    result = compile_circuit(
        program, "willow_pink", effort=effort, max_infidelity=1e-2, preserve="state"
    )
    assert result.two_qubit_count <= most
    n = len(terms[0][0])
    start = np.eye(1, 2**n, sum(2 ** (n - 1 - mode) for mode in filled), dtype=complex)[0]
    overlap = np.vdot(exactly(terms, 1, start), made_of(result))
    assert 1 - overlap.real**2 <= result.infidelity + 1e-9 <= 1e-2


@pytest.mark.slow
def test_program_that_stays_in_place_keeps_to_its_couplings(tmp_path):
    terms, state = hubbard(5, 1, True)[0], random_state(10)
    program = evolving(terms, 0.2)
    made = resynthesize(program, target=line_file(tmp_path, 10), effort="fast", max_infidelity=1e-2)
    ours, theirs = (
        own.final_state_vector(initial_state=state, dtype=complex) for own in (made, program)
    )
    assert 1 - abs(np.vdot(ours, theirs)) ** 2 <= 1.3e-2


@pytest.mark.slow
def test_wide_chain_with_its_spins_in_turn():
    program = evolving(hubbard(12, 1, True)[0], 1)
    assert compile_circuit(program, "willow_pink", max_infidelity=1e-2).two_qubit_count <= 500


@pytest.mark.slow
@given(seeds, st.booleans())
def test_any_hops_and_pairings_in_any_order(seed, is_chain):
    rng, n = np.random.default_rng(seed), 9
    modes = rng.permutation(n).tolist()
    pairs = [*itertools.pairwise(modes[:5]), *itertools.pairwise(modes[5:])]
    pairs += [] if is_chain else [modes[0:3:2], modes[1:5:3], modes[5:9:3]]
    words = [
        ("I" * a + p + "Z" * (b - a - 1) + q).ljust(n, "I")
        for a, b in map(sorted, pairs)
        for p, q in rng.choice(["X", "Y"], (2, 2))
    ]
    words += [
        "".join("IZ"[i in own] for i in range(n)) for own in zip(modes, modes[5:], strict=False)
    ]
    terms, state = [(word, rng.normal()) for word in words], random_state(n)
    result = compile_circuit(evolving(terms, 0.2), effort="fast", max_infidelity=1e-3)
    overlap = np.vdot(exactly(terms, 0.2, state), made_of(result, state))
    assert 1 - overlap.real**2 <= 1.3e-3


def ring_with_a_hub(n):
    """Three modes hop on a ring, and the first of them interacts with all modes beyond it."""
    hops = [term for pair in ((0, 1), (1, 2), (0, 2)) for term in hopping(n, *pair, -1.0)]
    return hops + [("Z" + "Z".rjust(k, "I").ljust(n - 1, "I"), 0.4) for k in range(3, n)]


def test_patches_do_not_judge_a_mode_with_many_neighbours():
    program = cirq.Circuit(cirq.X(Q[0])) + evolving(ring_with_a_hub(22), 0.3)
    result = compile_circuit(program, effort="fast", max_infidelity=1e-2, preserve="state")
    assert result.infidelity_kind == "bound"


@pytest.mark.parametrize("shape", [(4, 2), (4, 3)])
def test_budget_that_no_formula_meets(shape):
    with pytest.raises(ValueError, match="larger max_infidelity"):
        compile_circuit(evolving(hubbard(*shape, True)[0], 1), effort="fast", max_infidelity=5e-324)

"""Among circuits of one count, the shallowest."""

import cirq
import networkx as nx
import numpy as np
import pytest

from benchmarks.matrices import haar, states
from cirq_zxz import prepare_state, synthesize_isometry
from tests.oracle import PROMISE, columns_of, device_file, graph_file
from tests.slow import slow


def size(columns, *arguments, **options):
    """The gates and the layers of a result that is checked against the columns."""
    function = prepare_state if columns.ndim == 1 else synthesize_isometry
    result = function(columns, *arguments, **options)
    columns = columns.reshape(len(columns), -1)
    assert np.linalg.norm(columns_of(result, columns.shape[1]) - columns, 2) <= PROMISE
    return result.two_qubit_count, result.two_qubit_depth


def on_support(n, support):
    """Random amplitudes on those basis states."""
    state = np.zeros(2**n, complex)
    state[support] = haar(4)[0, : len(support)]
    return state / np.linalg.norm(state)


@pytest.fixture
def grid(tmp_path):
    return graph_file(tmp_path, nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)))


def test_fits_fill_their_layers_on_a_grid(grid):
    assert size(haar(4), grid) == (61, 31)
    assert size(haar(4)[:, :2], grid) == (13, 7)
    assert size(haar(6)[0], grid) in [(29, 11), (30, 10)]


@pytest.mark.parametrize(("error", "depth"), [(0.011, 31), (0.1, 41)])
def test_a_bad_coupling_is_not_worth_fuller_layers(tmp_path, error, depth):
    text = 'entangler = "cz"\nqubits = 4\ncouplings = [[0, 1], [1, 2], [2, 3], [3, 0]]\n'
    ring = device_file(tmp_path, f"{text}[errors]\ntwo_qubit = [0.01, 0.01, 0.01, {error}]")
    assert size(haar(4), ring) == (61, depth)


def test_full_layers_do_not_pass_over_the_coupling_between_two_halves(tmp_path):
    halves = graph_file(tmp_path, nx.Graph([(0, 2), (1, 2), (2, 3), (3, 4), (3, 5)]))
    assert size(haar(6)[0], halves)[0] <= 33


def test_two_basis_states_spread_as_a_tree(grid):
    state = on_support(16, [0x0F35, 0xF0CA])
    assert size(state, "cz") == (15, 4)
    assert size(state, grid) == (15, 4)


@pytest.mark.parametrize(("name", "most"), [("ghz", (15, 6)), slow("w", (29, 11))])
def test_trees_on_willow(name, most):
    assert np.less_equal(size(states(16)[name], "willow_pink", effort="fast"), most).all()


def test_copies_of_parities_spread_as_trees():
    # Four wires each hold a, b and their parity.
    state = on_support(12, [0x000, 0x0FF, 0xF0F, 0xFF0])
    assert np.less_equal(size(state, effort="fast"), (12, 5)).all()


def test_one_excitation_spreads_as_a_tree():
    state = on_support(8, 1 << np.arange(8))
    assert size(state, "cz", effort="fast") == (13, 5)


def test_trees_follow_given_qubits():
    qubits = [cirq.GridQubit(row, column) for row in (4, 5) for column in (4, 6, 5)][:5]
    for name, count in (("ghz", 4), ("w", 7)):
        gates, depth = size(states(5)[name], "willow_pink", qubits=qubits, effort="fast")
        assert gates == count > depth


def test_staircase_starts_in_the_middle():
    assert size(states(8)["staircase"], effort="fast") == (13, 7)

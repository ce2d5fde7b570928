"""The layers of a lattice, against SciPy's matrix exponential."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution import layers
from tests.synthesis.evolution.test_simulation import matrices


def random_lattice(graph, time, couplings=((2, 2), (1, 3))):
    strings = [String(tuple(sorted(edge)), paulis) for edge in graph.edges for paulis in couplings]
    strings += [String((wire,), (1 + wire % 3,)) for wire in graph]
    return Terms(len(graph), strings, time * np.random.default_rng(0).uniform(-1, 1, len(strings)))


@pytest.mark.parametrize(
    ("graph", "count", "depth"),
    [(nx.path_graph(2), 1, 2), (nx.path_graph(4), 2, 5), (nx.complete_graph(4), 3, 5)],
)
def test_layers_are_of_second_order(graph, count, depth):
    errors = []
    for time in (0.02, 0.01):
        hamiltonian = random_lattice(graph, time)
        colours = layers.colours(hamiltonian)
        assert layers.is_lattice(hamiltonian)
        assert len(set(colours.values())) == count
        formula = layers.layered(hamiltonian, depth, colours)
        product = np.linalg.multi_dot([expm(-1j * term) for term in matrices(formula)][::-1])
        errors.append(np.linalg.norm(product - expm(-1j * sum(matrices(hamiltonian)))))
    assert errors[0] / errors[1] == pytest.approx(8, rel=0.05)


@pytest.mark.parametrize("wires", [(0,), (0, 1, 2)])
def test_other_strings_are_no_lattice(wires):
    assert not layers.is_lattice(Terms.of(3, [(String(wires, (1,) * len(wires)), 1.0)]))

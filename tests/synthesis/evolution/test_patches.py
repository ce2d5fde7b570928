"""Patches and their estimate, against the error of the whole lattice."""

import networkx as nx
import numpy as np
import pytest

from benchmarks.sections.estimates import lattice
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution import patches
from cirq_zxz._synthesis.evolution.trotter import product_formula
from tests.synthesis.evolution.test_wide import true_infidelity


def test_a_cut_keeps_the_order_and_drops_what_leaves_the_patch():
    strings = [String((2, 4), (1, 2)), String((1, 2), (3, 3)), String((4,), (1,))] * 2
    cut = patches.Cutter(Terms(5, strings, np.arange(6.0))).cut((4, 2))
    pair, single = String((0, 1), (1, 2)), String((1,), (1,))
    assert cut.pairs() == [(pair, 0), (single, 2), (pair, 3), (single, 5)]


def test_a_cover_of_a_grid_holds_each_path_of_three_bonds_at_its_last_wire():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
    cover = patches.cover(graph)
    turn = {patch[0]: index for index, patch in enumerate(cover)}
    assert sorted(turn) == [*graph]
    for wire in graph:
        for path in nx.all_simple_paths(graph, wire, set(graph) - {wire}, cutoff=3):
            assert set(path) <= set(cover[max(turn[own] for own in path)])


def test_a_graph_that_widens_quickly_has_no_cover():
    assert patches.cover(nx.random_regular_graph(4, 200, seed=0)) is None


@pytest.mark.parametrize("strong", [0, 5, 11])
def test_one_strong_bond_is_seen_wherever_it_is(strong):
    plain = lattice("tilted", (1, 13), 0.2)
    factors = [8 if wires == (strong, strong + 1) else 1 for wires, _ in plain.strings]
    hamiltonian = plain.with_angles(plain.angles * factors)
    formula = product_formula(hamiltonian, 2, 2)
    cover = patches.cover(patches.bonds(hamiltonian))
    estimate = patches.Estimator(hamiltonian, 0)(formula, cover)
    assert 0.25 < true_infidelity(hamiltonian, formula) / estimate < 0.8

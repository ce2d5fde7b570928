"""Fitted layers, against SciPy's matrix exponential."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

from cirq_zxz._core.budget import ErrorKind
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._synthesis.evolution.lattices import fitted_layers
from cirq_zxz._synthesis.evolution.task import Approximation, Task, estimated_gates
from tests.synthesis.evolution.test_layers import random_lattice
from tests.synthesis.evolution.test_simulation import matrices

XX, YY, ZZ, XZ = (X_AXIS, X_AXIS), (Y_AXIS, Y_AXIS), (Z_AXIS, Z_AXIS), (X_AXIS, Z_AXIS)


def true_infidelity(task, formula):
    rows = 2**formula.size
    made = start = np.eye(rows) / rows**0.5 if task.inputs is None else task.inputs
    paulis = matrices(formula.with_angles(np.ones(len(formula))))
    for angle, pauli in zip(formula.angles, paulis, strict=True):
        made = np.cos(angle) * made - 1j * np.sin(angle) * pauli @ made
    return 1 - abs(np.vdot(expm(-1j * sum(matrices(task.hamiltonian))) @ start, made)) ** 2


def checked(task):
    found = fitted_layers(task, None)
    true = true_infidelity(task, found.formula)
    assert found.kind is ErrorKind.MEASURED
    assert true <= task.infidelity
    assert found.infidelity == pytest.approx(true, rel=0.1, abs=1e-12)
    return found.formula


@pytest.mark.parametrize(
    ("graph", "couplings", "budget"),
    [
        (nx.path_graph(2), [ZZ], 1e-10),
        (nx.path_graph(3), [ZZ, XZ], 1e-10),
        (nx.complete_graph(4), [ZZ], 1e-2),
        (nx.disjoint_union_all([nx.path_graph(n) for n in (2, 1, 2)]), [XX, YY], 1e-3),
    ],
)
def test_within_budget(graph, couplings, budget):
    task = Task(random_lattice(graph, 0.3, couplings), budget)
    assert estimated_gates(checked(task)) > 0


def test_known_input_takes_fewer_gates():
    hamiltonian, fractions = random_lattice(nx.path_graph(4), 1.0, [XX, YY, ZZ]), []
    task = Task(hamiltonian, 1e-3, inputs=np.eye(16, 1, -5, dtype=complex))
    general = Task(hamiltonian, 1e-3, progress=lambda _, fraction: fractions.append(fraction))
    assert estimated_gates(checked(task)) < estimated_gates(checked(general))
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_declines():
    chain = random_lattice(nx.path_graph(4), 1.0)
    assert fitted_layers(Task(chain, 1e-3, Effort.FAST), None) is None
    assert fitted_layers(Task(chain, 1e-3, max_measured_wires=3), None) is None
    assert fitted_layers(Task(random_lattice(nx.path_graph(13), 1.0), 1e-3), None) is None
    assert fitted_layers(Task(chain.with_angles(1e9 * chain.angles), 1e-3), None) is None
    assert fitted_layers(Task(Terms.of(3, [(String((0, 1, 2), (1, 1, 1)), 1)]), 1e-3), None) is None
    unbeatable = Approximation(Terms.of(4, chain.pairs()[:1]), 0.0, ErrorKind.BOUND)
    assert fitted_layers(Task(chain, 1e-3), unbeatable) is None


@pytest.mark.slow
def test_long_evolution_repeats_a_slice():
    formula = checked(Task(random_lattice(nx.path_graph(7), 12.0, [XX, YY, ZZ]), 1e-2))
    assert len(set(formula.angles)) <= len(formula) / 2


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "gates"), [(1e-2, 46), (1e-3, 64)])
def test_gates_of_a_tilted_ising_chain(budget, gates):
    terms = [(String((wire, wire + 1), ZZ), 1.0) for wire in range(9)]
    terms += [(String((wire,), (X_AXIS,)), 0.9) for wire in range(10)]
    terms += [(String((wire,), (Z_AXIS,)), 0.8) for wire in range(10)]
    found = fitted_layers(Task(Terms.of(10, terms), budget), None)
    assert found.infidelity <= budget
    assert estimated_gates(found.formula) <= gates

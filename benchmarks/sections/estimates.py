"""Whether the error that patches estimate for an evolution covers its true error."""

import itertools
import statistics

import networkx as nx
import numpy as np

from benchmarks.measure import slashed, table
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._core.linalg.paulis import X_AXIS, Y_AXIS, Z_AXIS
from cirq_zxz._synthesis.evolution.samples import infidelity, random_sample
from cirq_zxz._synthesis.evolution.task import Task
from cirq_zxz._synthesis.evolution.wide import patch_formula

AXES = {"X": X_AXIS, "Y": Y_AXIS, "Z": Z_AXIS}
# The Paulis that couple two neighbours, and the mean and the half width of each field.
MODELS = {
    "ising": ("Z", {"X": (2, 0)}),
    "tilted": ("Z", {"X": (0.9, 0), "Z": (0.8, 0)}),
    "xy": ("XY", {"Z": (0, 1)}),
    "heisenberg": ("XYZ", {"Z": (0, 1)}),
}
# Each lattice with its pairs of a time and a budget.
LATTICES = {
    "Chain of 16": ((1, 16), [(0.5, 1e-4), (1, 1e-2), (3, 1e-3), (8, 1e-1)]),
    "Ladder of 2x8": ((2, 8), [(0.5, 1e-3), (3, 1e-2)]),
    "Grid of 4x4": ((4, 4), [(0.5, 1e-2)]),
}


def lattice(model, shape, time, disorder=0.0, seed=0):
    """An open grid. Each coefficient is scaled by a random factor within 1 ± `disorder`."""
    rng, (couplings, fields) = np.random.default_rng(seed), MODELS[model]
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(*shape))
    pairs = [(String(edge, (AXES[p],) * 2), 1.0) for edge in graph.edges for p in couplings]
    for wire, (pauli, (mean, width)) in itertools.product(graph, fields.items()):
        pairs.append((String((wire,), (AXES[pauli],)), mean + width * rng.uniform(-1, 1)))
    terms = Terms.of(len(graph), pairs)
    factors = 1 + disorder * np.random.default_rng([seed, 1]).uniform(-1, 1, len(terms))
    return terms.with_angles(terms.angles * factors * time)


def ratios(shape, settings, effort):
    """For each case, the true error over the estimate and over the budget."""
    for seed, ((time, budget), model) in enumerate(itertools.product(settings, MODELS)):
        hamiltonian = lattice(model, shape, time, (0.2, 0.5, 1.0)[seed % 3], seed)
        found = patch_formula(Task(hamiltonian, budget, effort, max_measured_wires=0), None)
        true = infidelity(found.formula, random_sample(hamiltonian, 1))
        yield true / found.infidelity, true / budget


def run():
    rows = []
    for (name, cases), effort in itertools.product(LATTICES.items(), (Effort.FAST, Effort.AUTO)):
        columns = [*zip(*ratios(*cases, effort), strict=True)]
        cells = [slashed(f"{f(own):.2f}" for f in (max, statistics.median)) for own in columns]
        rows.append([name, effort.value, len(columns[0]), *cells])
    header = ["Lattice", "Effort", "Cases", "True over estimate", "True over budget"]
    return table(header, rows)

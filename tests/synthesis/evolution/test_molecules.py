"""Pruned formulas, against SciPy's matrix exponential."""

import attrs
import numpy as np
import pytest
from scipy.linalg import expm

from cirq_zxz._core.effort import Effort
from cirq_zxz._core.evolution.terms import String, Terms
from cirq_zxz._synthesis.evolution import molecules
from cirq_zxz._synthesis.evolution.task import Task, estimated_gates
from cirq_zxz._synthesis.evolution.trotter import plain_formula
from tests.synthesis.evolution.test_simulation import matrices
from tests.synthesis.evolution.test_trotter import scaled, tilted_chain, true_infidelity, unitary


def long_strings(size):
    """As in a molecule, a few terms are strong and most are weak."""
    rng = np.random.default_rng(0)
    wires = (tuple(sorted(rng.permutation(size)[:3].tolist())) for _ in range(24))
    strings = [String(own, tuple(rng.integers(1, 4, 3).tolist())) for own in wires]
    return Terms(size, strings, 0.4 * 0.8 ** np.arange(24))


def pruned(task):
    return molecules.pruned_formula(task, plain_formula(task, None))


@pytest.mark.parametrize("max_modelled", [0, 600])
def test_is_shorter_and_within_budget(max_modelled, monkeypatch):
    monkeypatch.setattr(molecules, "_MAX_MODELLED", max_modelled)
    stages = []
    task = Task(long_strings(4), 1e-2, progress=lambda stage, _: stages.append(stage))
    found = pruned(task)
    assert found.infidelity == pytest.approx(true_infidelity(found.formula, task.hamiltonian))
    assert found.infidelity <= 1e-2
    assert "Pruning the formula" in stages
    assert estimated_gates(found.formula) < 0.8 * estimated_gates(plain_formula(task, None).formula)


@pytest.mark.slow
def test_holds_on_states_that_it_has_not_seen():
    task = Task(long_strings(8), 1e-3)
    found = pruned(task)
    true = true_infidelity(found.formula, task.hamiltonian)
    assert true <= 1e-3
    assert true <= found.infidelity <= 1.1 * true  # It includes a margin.


def test_fits_a_known_input_alone():
    task, start = Task(long_strings(4), 1e-3), np.eye(16, 1, dtype=complex)
    found = pruned(attrs.evolve(task, inputs=start))
    wanted = expm(-1j * sum(matrices(task.hamiltonian))) @ start
    assert 1 - abs(np.vdot(wanted, unitary(found.formula) @ start)) ** 2 <= 1e-3
    assert len(found.formula) < len(pruned(task).formula)


def test_drops_everything_at_a_short_time():
    assert len(pruned(Task(scaled(long_strings(4), 1e-3), 1e-2)).formula) == 0


def test_leaves_lattices_and_low_effort():
    assert pruned(Task(tilted_chain(3), 1e-2)) is None
    assert pruned(Task(long_strings(4), 1e-2, Effort.FAST)) is None

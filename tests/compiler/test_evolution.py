"""Time evolution in a program, against SciPy's matrix exponential."""

import itertools

import cirq
import numpy as np
import pytest
import sympy
from scipy.linalg import expm

from benchmarks.hamiltonians import lattice, pauli_sum
from benchmarks.measure import error_up_to_phase, infidelity
from cirq_zxz import EvolutionGate, compile_circuit, evolution, resynthesize
from tests.oracle import PROMISE, compiled, implemented

H = pauli_sum(lattice("heisenberg", 6)) + 0.7
Q = sorted(H.qubits)


def exact(hamiltonian, time):
    return expm(-1j * time * hamiltonian.matrix())


def checked(operations, wanted, budget, target="cz", **options):
    """The result, whose true error is within the budget and close to what it reports."""
    result = compile_circuit(
        cirq.Circuit(operations), target, max_infidelity=budget, **{"effort": "fast", **options}
    )
    true = infidelity(wanted, implemented(result)[:, : wanted.shape[1]])
    assert true <= budget
    assert true <= 1.1 * result.infidelity + 1e-14 <= 1.1 * budget
    return result


@pytest.mark.parametrize("target", ["cz", "willow_pink", "ionq_aria"])
def test_within_a_budget(target):
    result = checked(evolution(H, 0.5), exact(H, 0.5), 1e-2, target)
    assert result.infidelity_kind == "measured"
    assert "(measured)" in str(result)
    assert result.two_qubit_count <= 70
    assert np.vdot(implemented(result), exact(H, 0.5)).real / 64 > 0.99


def test_several_share_one_budget():
    kick = cirq.Circuit(cirq.H.on_each(Q))
    wanted = exact(H, -0.2) @ kick.unitary() @ exact(H, 0.3) @ exact(H, 0.3)
    checked([evolution(H, 0.3), evolution(H, 0.3), kick, evolution(H, -0.2)], wanted, 1e-2)


@pytest.mark.parametrize("is_wrapped", [False, True])
def test_under_a_control(is_wrapped):
    control, op = cirq.q(-1), evolution(H, 0.3)
    op = cirq.ControlledOperation([control], op) if is_wrapped else op.controlled_by(control)
    assert checked(op, cirq.block_diag(np.eye(64), exact(H, 0.3)), 1e-2).two_qubit_count < 400


def test_known_input_is_measured_alone():
    flips = cirq.Circuit(cirq.X.on_each(Q[::2]), cirq.I.on_each(Q))
    wanted = exact(H, 0.5) @ flips.unitary()[:, :1]
    result = checked([flips, evolution(H, 0.5)], wanted, 1e-3, preserve="state", effort="auto")
    assert np.vdot(implemented(result)[:, 0], wanted[:, 0]).real > 0.999
    assert result.infidelity_kind == "measured"


def test_after_a_preparation():
    state = np.eye(64)[[5, 40]].sum(axis=0) / 2**0.5
    program = [cirq.StatePreparationChannel(state)(*Q), evolution(H, 0.5)]
    checked(program, exact(H, 0.5) @ state[:, None], 1e-3)


def test_without_a_budget_it_is_exact():
    small = pauli_sum(lattice("tilted", 3))
    assert compiled([evolution(small, 1)], effort="fast").infidelity == 0
    assert compiled([EvolutionGate(small.matrix(), 1)(*Q[:3])], effort="fast").infidelity == 0


@pytest.mark.parametrize("time", [0.4, sympy.Symbol("t")])
def test_commuting_terms_are_exact(time):
    def chain(q):
        return sum(cirq.Z(a) * cirq.Z(b) * (1 + a.x) for a, b in itertools.pairwise(q))

    wide = compile_circuit(cirq.Circuit(evolution(chain(cirq.LineQubit.range(30)), time)))
    assert (wide.two_qubit_count, wide.infidelity) == (58, 0)
    result = compile_circuit(cirq.Circuit(evolution(chain(Q), time)))
    assert error_up_to_phase(implemented(result, {"t": 0.4}), exact(chain(Q), 0.4)) <= PROMISE


def test_small_system_is_no_longer_than_its_matrix():
    small = pauli_sum(lattice("heisenberg", 3))
    assert checked(evolution(small, 20), exact(small, 20), 1e-6).two_qubit_count <= 19


def test_wide_evolution_asks_for_a_budget():
    with pytest.raises(ValueError, match="max_infidelity"):
        compile_circuit(cirq.Circuit(evolution(pauli_sum(lattice("tilted", 13)), 1)))


def test_budget_beyond_the_limit_is_refused():
    program = cirq.Circuit(evolution(pauli_sum(lattice("tilted", 14)), 1e7))
    with pytest.raises(ValueError, match="shorter time"):
        compile_circuit(program, max_infidelity=1e-6)


def test_in_place_on_a_device():
    line = cirq.GridQubit.rect(1, 6, top=6, left=3)
    program = cirq.Circuit(evolution(H, 0.5)).transform_qubits(dict(zip(Q, line, strict=True)))
    circuit = resynthesize(program, target="willow_pink", max_infidelity=1e-2, effort="fast")
    assert infidelity(exact(H, 0.5), circuit.unitary(line)) <= 1e-2


def test_device_sets_the_depth():
    program = cirq.Circuit(evolution(H, 0.5))
    chosen, *others = (
        compile_circuit(program, "willow_pink", max_infidelity=budget, effort="fast")
        for budget in ("device", 1e-4, 0.5)
    )
    assert all(
        chosen.estimated_fidelity * (1 - chosen.infidelity)
        >= 0.99 * other.estimated_fidelity * (1 - other.infidelity)
        for other in others
    )


def test_fit_saves_gates():
    counts = [
        checked(evolution(H, 0.5), exact(H, 0.5), 1e-3, effort=effort).two_qubit_count
        for effort in ("fast", "auto")
    ]
    assert counts[1] < counts[0]


def test_same_terms_on_more_qubits():
    wider = EvolutionGate(H, 0.3, qubits=[*Q, cirq.q(6)])(*Q, cirq.q(6))
    checked([wider, evolution(H, 0.3)], np.kron(exact(H, 0.6), np.eye(2)), 1e-3, effort="auto")


def test_in_place_off_the_couplings():
    a, b, c = cirq.GridQubit.rect(1, 3, top=4, left=4)
    program = cirq.Circuit(evolution(cirq.Z(a) * cirq.Z(c) + cirq.X(a) + cirq.X(b), 0.5))
    circuit = resynthesize(program, target="willow_pink", effort="fast")
    assert error_up_to_phase(circuit.unitary([a, b, c]), program.unitary()) <= PROMISE
    with pytest.raises(ValueError, match="on no coupling"):
        resynthesize(program.transform_qubits({b: cirq.GridQubit(7, 7)}), target="willow_pink")


def test_no_time_is_no_gate():
    program = cirq.Circuit(evolution(pauli_sum(lattice("tilted", 13)), 0))
    assert not compile_circuit(program).circuit

"""A budget holds for the input that the program gives an evolution, by Cirq's simulator."""

import cirq
import numpy as np
import pytest
from scipy.linalg import expm

from benchmarks.hamiltonians import lattice, pauli_sum
from cirq_zxz import compile_circuit, evolution
from cirq_zxz._core.circuit.op import MAX_OPERATIONS

Q = cirq.LineQubit.range(50)
BUDGET = 1e-3


def star(qubits):
    """The fields of leaves in |0> add up, so that input has far more than the mean error."""
    centre, *leaves = qubits
    return cirq.X(centre) + sum(cirq.Z(centre) * cirq.Z(leaf) for leaf in leaves) * 4 / len(leaves)


def compiled(*operations, **options):
    return compile_circuit(
        cirq.Circuit(operations), max_infidelity=BUDGET, effort="fast", **options
    )


def state_of(circuit, qubits):
    """What the circuit makes of |0...0> on qubits that it joins to no others."""
    own = cirq.Circuit(op for op in circuit.all_operations() if {*op.qubits} & {*qubits})
    simulator = cirq.Simulator(dtype=np.complex128, seed=0)
    return simulator.simulate(own, qubit_order=qubits).final_state_vector


def check(result, parts):
    """`parts` are independent circuits, which together make the state that is wanted."""
    fidelity = 1.0
    for part in parts:
        qubits = sorted(part.all_qubits())
        made = state_of(result.circuit, [result.final_map[qubit] for qubit in qubits])
        fidelity *= abs(np.vdot(state_of(part, qubits), made)) ** 2
    assert 1 - fidelity - 1e-12 <= result.infidelity <= BUDGET
    return 1 - fidelity


def test_a_wide_star_is_bounded():
    result = compiled(evolution(star(Q), 1), preserve="state")
    centre = cirq.MatrixGate(expm(-1j * np.array([[4, 1], [1, -4]])))
    check(result, map(cirq.Circuit, [centre(Q[0]), *cirq.I.on_each(Q[1:])]))
    assert result.infidelity_kind == "bound"


@pytest.mark.parametrize("case", ["product", "prepared", "entangled", "second"])
def test_a_wide_lattice_of_small_stars(case):
    def steps(groups):
        for own in groups:
            if case == "prepared":
                yield cirq.StatePreparationChannel(np.array([0, 1])).on_each(own)
            elif case == "entangled":
                yield cirq.H(own[1]), [cirq.CNOT(own[1], leaf) for leaf in own[2:]]
            else:
                yield cirq.ry(0.2).on_each(own)
        for time in [0.05, 0.5] if case == "second" else [0.5]:
            yield evolution(sum(map(star, groups)), time)

    groups = [Q[first : first + 5] for first in range(0, 25, 5)]
    result = compiled(*steps(groups), preserve="unitary" if case == "prepared" else "state")
    true = check(result, [cirq.Circuit(steps([own])) for own in groups])
    assert result.infidelity_kind == "estimate"
    if case in ("product", "prepared"):
        assert true > result.infidelity / 4


def test_a_small_evolution_in_a_wide_program_is_measured_on_its_input():
    part = cirq.Circuit(cirq.H(Q[1]), cirq.CNOT(Q[1], Q[2]), [evolution(star(Q[:8]), 0.5)] * 2)
    result = compiled(part, cirq.H.on_each(Q[8:]), preserve="state")
    assert check(result, [part]) > result.infidelity / 4
    assert result.infidelity_kind == "measured"


@pytest.mark.parametrize("size", [7, 11])
def test_after_resets_of_some_qubits_the_worst_input_counts(size):
    program = cirq.Circuit(cirq.reset_each(*Q[1:size]), evolution(star(Q[:size]), 1))
    result = compiled(program)
    check(result, [program])
    assert result.infidelity_kind == "measured"


def test_a_reset_partner_leaves_a_mixed_input():
    """The leaves are then all in |0> or all in |1>."""
    start = cirq.H(Q[7]), [cirq.CNOT(Q[7], leaf) for leaf in Q[1:7]], cirq.reset(Q[7])
    # Without these weak fields, an exact circuit would be the shortest.
    fields = sum(0.02 * cirq.X(leaf) for leaf in Q[1:7])
    program = cirq.Circuit(start) + cirq.Circuit(evolution(star(Q[:7]) + fields, 1))
    result = compiled(program, preserve="state")
    ends = [result.final_map[qubit] for qubit in Q[:8]]
    made, wanted = (
        cirq.final_density_matrix(circuit, qubit_order=order, dtype=np.complex128)
        for circuit, order in ((result.circuit, ends), (program, Q[:8]))
    )
    # Both are even mixtures of two orthogonal states.
    true = 1 - 2 * np.vdot(made, wanted).real
    assert result.infidelity / 2 < true <= result.infidelity <= BUDGET


def test_resets_and_ancillas_elsewhere_cost_nothing():
    step, gate = evolution(star(Q[:7]), 1), cirq.X.controlled(5).on(*Q[:6])
    alone = compiled(step)
    beside = compiled(cirq.reset(Q[7]), step, cirq.reset(Q[0]))
    assert (beside.two_qubit_count, beside.infidelity_kind) == (alone.two_qubit_count, "measured")
    after = compiled(gate, step, ancillas=2)
    assert after.ancillas
    assert after.infidelity == pytest.approx(alone.infidelity)


@pytest.mark.slow
def test_the_limit_on_operations_holds_for_all_evolutions_together():
    step = cirq.FrozenCircuit(evolution(pauli_sum(lattice("tilted", 100)), 1), cirq.T(Q[0]))
    with pytest.raises(ValueError, match=f"more than {MAX_OPERATIONS:,} operations.*repeats"):
        compiled(cirq.CircuitOperation(step, repetitions=10_000))

"""The passes one at a time: what each does alone, and that the check catches a fault in it."""

import logging
import re

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given

from benchmarks import programs
from benchmarks.ablation import PASSES
from benchmarks.chains import ising_steps
from benchmarks.hamiltonians import lattice, pauli_sum
from benchmarks.matrices import haar
from cirq_zxz import compile_circuit, evolution, resynthesize
from cirq_zxz._core.circuit.dependencies import DependencyGraph
from cirq_zxz._core.circuit.op import SWAP, MatrixOp, PauliRotation, Toffoli, cnot, diagonal_op
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.progress import silent
from cirq_zxz._passes import pipeline
from cirq_zxz._passes.finish import scheduling
from cirq_zxz._passes.pipeline import TwoQubitGates
from cirq_zxz._passes.program import passes
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine import gathering
from tests.oracle import PROMISE, seeds

Q = cirq.LineQubit.range(6)
PARTIAL_CZ = cirq.CZTargetGateset(allow_partial_czs=True)
FOURIER = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(8)))
STRINGS = programs.pauli_exponentials(5, 20)
BLOCK = cirq.Circuit(cirq.MatrixGate(haar(3))(*Q[:3]))
CLIFFORD = cirq.Circuit(
    cirq.H(Q[0]), map(cirq.CNOT, Q, Q[1:3]), cirq.S(Q[2]), cirq.CNOT(Q[2], Q[0])
)
TOFFOLIS = [cirq.CCZ(*Q[:3]) ** 0.3, cirq.H(Q[0]), cirq.CCZ(*Q[:3]) ** 0.2]
FOR_ITS_STATE = {"effort": "auto", "max_infidelity": 1e-3, "preserve": "state"}


def evolving(size):
    return cirq.Circuit(evolution(pauli_sum(lattice("heisenberg", size)), 0.5))


# For each pass, a call in which it has something to do.
CALLS = {
    "expand_rotations": (programs.long_strings(5), "cz", {}),
    "expand_cliffords": (cirq.Circuit(cirq.MatrixGate(CLIFFORD.unitary())(*Q[:3])), "cz", {}),
    "share_eigenbases": (programs.phase_estimation(haar(2), 3), "cz", {}),
    "cancel_permutations": (cirq.Circuit(cirq.MatrixGate(np.eye(32)[::-1])(*Q[:5])), "cz", {}),
    "cancel": (programs.adder(2), "cz", {}),
    "expand_toffolis": (programs.adder(2), "cz", {}),
    "symbolic_czs": (cirq.Circuit(cirq.ZZ(*Q[:2]) ** sympy.Symbol("t")), PARTIAL_CZ, {}),
    "place_with_its_swaps": (programs.swap_network(4), "willow_pink", {}),
    "drop_swaps": (FOURIER, "willow_pink", {}),
    "simplify": (STRINGS, "cz", {}),
    "fourier_networks": (FOURIER, "cz", {}),
    "drop_weak_gates": (programs.trotter(4, 1), "cz", {"max_infidelity": 1e-9}),
    "place_as_matrix": (cirq.Circuit(cirq.CSWAP(*Q[:3])), "willow_pink", {"effort": "auto"}),
    "network_regions": (STRINGS, "cz", {}),
    "network_windows": (programs.clifford_t(6, 100), "cz", {"effort": "auto"}),
    "long_windows": (programs.trotter(3, 6), "cz", {}),
    "matrix_windows": (cirq.Circuit(cirq.decompose(TOFFOLIS)), "cz", {"effort": "auto"}),
    "fourier_lines": (FOURIER, "willow_pink", {}),
    "route": (programs.adder(2), "willow_pink", {}),
    "spend_budget": (BLOCK, "cz", {"max_infidelity": 1e-9}),
    "synthesise_blocks": (BLOCK, "cz", {}),
    "drop_unobserved": (programs.measured(STRINGS), "cz", {"preserve": "outcomes"}),
    "follow_known_states": (programs.ring_ansatz(6, 2), "cz", {"preserve": "state"}),
    "prepare_stabiliser_state": (programs.random_clifford(6), "cz", {"preserve": "state"}),
    "expand_evolutions": (evolving(6), "cz", {"max_infidelity": 1e-3}),
    "expand_evolutions_otherwise": (evolving(5), "cz", {"max_infidelity": 1e-3}),
    "join_evolutions": (evolving(3) * 2, "cz", {}),
    "merge_matchgates": (ising_steps(5, 8, 0.9, 0), "cz", {"effort": "auto"}),
    "compress_gates": (ising_steps(8, 8, 0.9, 0.8), "cz", FOR_ITS_STATE),
    "expand_gates": (FOURIER, "cz", {}),
    "schedule": (cirq.Circuit(map(cirq.CZ, Q, Q[1:])), "cz", {}),
}
CALLS["drop_weak_gates"][0].append(cirq.ZZ(Q[0], Q[2]) ** 1e-6)


@pytest.mark.parametrize("name", PASSES)
def test_fault_in_a_pass_is_caught(monkeypatch, name):
    def faulty(step, program, settings):
        new = apply(step, program, settings)
        if not new or step.__name__ != name:
            return new
        # With gates missing it is the cheapest, so it wins over the alternatives.
        pairs = [op for op in new.ops if len(op.wires) > 1]
        return new.with_ops([op for op in new.ops if op not in pairs[::2]])

    apply, (program, target, options) = passes.apply, CALLS[name]
    monkeypatch.setattr(passes, "apply", faulty)
    # Tests take the warning for an error. A fault in a careful pass leaves no circuit at all.
    with pytest.raises((UserWarning, ArithmeticError), match=r"failed its check|Lost accuracy"):
        compile_circuit(program, target, **{"effort": "fast", **options})


def test_wrong_schedule_is_caught_at_any_width(monkeypatch):
    def faulty(*arrays):
        list_schedule(*arrays)
        arrays[-1][:] = arrays[-1][::-1].copy()

    list_schedule, q = scheduling._list_schedule, cirq.LineQubit.range(20)
    monkeypatch.setattr(scheduling, "_list_schedule", faulty)
    program = cirq.Circuit(cirq.rx(1).on_each(q), map(cirq.CZ, q, q[1:]))
    with pytest.warns(UserWarning, match="failed its check"):
        compile_circuit(program, effort="fast")


def test_window_that_was_not_free_is_caught_at_any_width(monkeypatch):
    def faulty(table, *arguments):
        # All gates seem to commute.
        table = table.copy()
        table[:, 2:4] = np.sign(table[:, 2:4]) + (table[:, 2:4] == 0)
        return find_windows(table, *arguments)

    find_windows = gathering._find_windows
    monkeypatch.setattr(gathering, "_find_windows", faulty)
    with pytest.warns(UserWarning, match="failed its check"):
        compile_circuit(programs.clifford_t(14, 300))


def in_cirq(ops):
    def gate(op):
        if isinstance(op, MatrixOp):
            return cirq.MatrixGate(op.matrix)
        string = cirq.DensePauliString(["IXZY"[pauli] for pauli in op.paulis])
        half = op.exponent / 2
        return cirq.PauliStringPhasorGate(string, exponent_neg=half, exponent_pos=-half)

    return cirq.Circuit(gate(op).on(*(Q[wire] for wire in op.wires)) for op in ops).unitary(Q[:4])


T = diagonal_op((1,), cirq.unitary(cirq.T))
RANDOM = MatrixOp((0, 1, 2), haar(3))
UNDONE = MatrixOp((0, 1, 2), haar(3).conj().T)
CHAIN = [cnot(0, 1), cnot(1, 2), cnot(0, 1), cnot(1, 2)]


@pytest.mark.parametrize(
    ("name", "ops", "count"),
    [
        ("expand_rotations", [PauliRotation((0, 2, 3), (1, 2, 3), 0.3)], 4),
        ("cancel", [cnot(2, 3), RANDOM, UNDONE, cnot(2, 3)], 0),
        ("expand_toffolis", [Toffoli((0, 1, 2)), cnot(2, 3), Toffoli((0, 1, 2))], 7),
        ("simplify", [cnot(0, 1), T, cnot(0, 1), cnot(0, 2), cnot(0, 1), T, cnot(0, 1)], 2),
        ("network_regions", CHAIN, 1),
        ("network_windows", CHAIN, 3),
        ("synthesise_blocks", [RANDOM, MatrixOp((2, 3), SWAP)], 17),
    ],
)
def test_pass_alone(name, ops, count):
    program = Program.of(ops, 4, TwoQubitGates(CZ), Hardware.ideal(Coupling.complete(4)))
    new = getattr(pipeline, name)(program, Settings(CZ, Effort.AUTO, 0, silent))
    assert new.count <= count
    assert np.linalg.norm(in_cirq(new.ops) - in_cirq(ops), 2) <= PROMISE


@given(seeds)
def test_graph_accepts_only_orders_that_do_the_same(seed):
    rng = np.random.default_rng(seed)
    ops = [
        PauliRotation(tuple(rng.permutation(4)[:2].tolist()), tuple(rng.integers(1, 3, 2)), 0.3)
        for _ in range(4)
    ]
    order = rng.permutation(4)
    clashes = any(
        dict(zip(a.wires, a.paulis, strict=True)).get(wire, pauli) != pauli
        for a, b in ((ops[j], ops[i]) for at, i in enumerate(order) for j in order[at:] if j < i)
        for wire, pauli in zip(b.wires, b.paulis, strict=True)
    )
    if clashes:
        with pytest.raises(ArithmeticError):
            DependencyGraph.of(ops).check_order(order, "a test")
    else:
        DependencyGraph.of(ops).check_order(order, "a test")
        assert np.allclose(in_cirq([ops[row] for row in order]), in_cirq(ops))


MESSAGE = r"network_regions: (\d+) -> (\d+) two-qubit gates in [\d.]+ ms"


def test_logger_tells_what_each_pass_gained(caplog):
    with caplog.at_level(logging.DEBUG, "cirq_zxz"):
        result = compile_circuit(STRINGS, effort="fast")
    before, after = map(int, re.search(MESSAGE, caplog.text).groups())
    assert before > after >= result.two_qubit_count


def test_transformer_reports_to_its_context(capsys):
    logger = cirq.TransformerLogger()
    resynthesize(STRINGS, context=cirq.TransformerContext(logger=logger), effort="fast")
    logger.show()
    assert re.search(MESSAGE, capsys.readouterr().out)


def test_race_drops_an_alternative_that_was_far_behind():
    efforts = {3: [], 4: [], 9: []}

    def taking(count):
        def step(program, settings):
            efforts[count].append(settings.effort.value)
            return program.with_ops([cnot(0, 1)] * (count + (settings.effort is Effort.AUTO)))

        return [step]

    race = passes.at_each_effort(passes.cheapest(*map(taking, efforts), is_race=True))
    program = Program.of([], 2, TwoQubitGates(CZ), Hardware.ideal(Coupling.complete(2)))
    assert race(program, Settings(CZ, Effort.AUTO, 0, silent)).count == 3
    assert efforts == {3: ["fast", "auto"], 4: ["fast", "auto"], 9: ["fast"]}

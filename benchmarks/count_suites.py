"""The inputs whose gate counts `benchmarks.counts` watches, in suites.

A case is a call that gives a result. Each name ends with the number of qubits.
"""

from functools import partial

import cirq
import numpy as np
import sympy

from benchmarks import chains, fermions, hamiltonians, matrices, programs
from benchmarks.hamiltonians import lattice, pauli_sum, ramp, trotter_step
from benchmarks.matrices import haar
from benchmarks.programs import measured
from cirq_zxz import compile_circuit, evolution, prepare_state, synthesize, synthesize_isometry

Q = cirq.LineQubit.range(24)
TARGETS = "cz", "willow_pink"
PARTIAL_CZ = cirq.CZTargetGateset(allow_partial_czs=True)


def alone(gate):
    return cirq.Circuit(gate.on(*Q[: gate.num_qubits()]))


def evolving(model, shape, time, is_from_neel=False):
    step = evolution(pauli_sum(lattice(model, shape)), time)
    return cirq.Circuit(cirq.X.on_each(step.qubits[::2] if is_from_neel else ()), step)


def compiled(circuits, target="cz", effort="fast", **options):
    """The cases for some programs. Each may come with options of its own."""
    pairs = (own if isinstance(own, tuple) else (own, {}) for own in circuits.values())
    options |= {"effort": effort, "progress": False}
    calls = (partial(compile_circuit, circuit, target, **options | own) for circuit, own in pairs)
    return dict(zip(circuits, calls, strict=True))


PROGRAMS = {
    "adder_10": programs.adder(4),
    "grover_8": programs.grover(5, 2),
    "fourier_10": cirq.Circuit(cirq.qft(*cirq.LineQubit.range(10))),
    "qaoa_8": programs.qaoa(8, 2),
    "symbolic_qaoa_8": programs.symbolic_qaoa(8, 2),
    "swap_network_8": programs.swap_network(8),
    "trotter_3": programs.trotter(3, 6),
    "trotter_6": programs.trotter(6, 3),
    "pauli_exponentials_5": programs.pauli_exponentials(5, 20),
    "long_strings_16": programs.long_strings(16),
    "phase_estimation_5": programs.phase_estimation(haar(2), 3),
    "scattered_blocks_10": programs.scattered_blocks(10, 2),
    "cancelling_blocks_5": programs.cancelling_blocks(3),
    "clifford_t_16": programs.clifford_t(16, 200),
    "disjoint_toffolis_12": programs.disjoint_toffolis(12),
    "controlled_x_6": programs.controlled_x(5),
    "molecule_6": trotter_step(hamiltonians.molecule(6)),
    "coupled_cluster_8": trotter_step(hamiltonians.coupled_cluster(8, 2)),
    "hubbard_12": trotter_step(hamiltonians.hubbard(2, 3)),
    "random_terms_10": trotter_step(hamiltonians.random_terms(10, 40, 4)),
}
WIDE = {
    "fourier_24": alone(cirq.QuantumFourierTransformGate(24)),
    "adder_26": programs.adder(12),
    "sparse_qaoa_40": programs.sparse_qaoa(40, 2),
    "ising_ring_60": programs.ising(60, 3, is_ring=True),
    "swap_network_20": programs.swap_network(20),
    "fsim_network_20": programs.swap_network(20, gate=cirq.FSimGate(1, 2)),
    "clifford_t_40": programs.clifford_t(40, 600),
    "hubbard_24": trotter_step(hamiltonians.hubbard(3, 4)),
    "controlled_x_21": programs.controlled_x(20),
    "long_strings_50": programs.long_strings(50),
}
# Gates that have both a decomposition and a matrix, or that cancel only while they are whole.
GATES = {
    "fourier_3": alone(cirq.QuantumFourierTransformGate(3)),
    "fourier_5": alone(cirq.QuantumFourierTransformGate(5)),
    "fourier_8": alone(cirq.QuantumFourierTransformGate(8)),
    "controlled_fourier_4": alone(cirq.QuantumFourierTransformGate(3).controlled()),
    "controlled_fourier_6": alone(cirq.QuantumFourierTransformGate(5).controlled()),
    "root_of_ccz_3": alone(cirq.CCZ**0.3),
    "controlled_fsim_4": alone(cirq.FSimGate(0.3, 0.2).controlled(2)),
    "controlled_swap_5": alone(cirq.SWAP.controlled(3)),
    "diagonal_5": alone(cirq.DiagonalGate([*np.arange(32.0) ** 2])),
    "permutation_5": alone(cirq.QubitPermutationGate([2, 0, 4, 1, 3])),
    "commuting_terms_6": cirq.Circuit(evolution(pauli_sum(lattice("ising", (2, 3))[:7]), 0.3)),
    "undone_block_4": alone(block := cirq.MatrixGate(haar(4))) + alone(block**-1),
    "symbolic_evolution_3": evolving("tilted", 3, sympy.Symbol("t")),
    "long_chain_4": programs.trotter(4, 40),
}
BUDGETS = {
    "matrix_3": (alone(cirq.MatrixGate(haar(3))), {"max_infidelity": 1e-2}),
    "fourier_12": (alone(cirq.QuantumFourierTransformGate(12)), {"max_infidelity": 1e-2}),
    "qaoa_8": (programs.qaoa(8, 2), {"max_infidelity": 1e-2}),
    "trotter_6": (programs.trotter(6, 3), {"max_infidelity": 1e-2}),
    "molecule_6": (trotter_step(hamiltonians.molecule(6), 0.01), {"max_infidelity": 1e-3}),
    "phase_estimation_5": (programs.phase_estimation(haar(2), 3), {"max_infidelity": 0.1}),
}
CHAIN = pauli_sum([(word, 0.9 if "X" in word else 1) for word, _ in lattice("ising", 6)])
EVOLUTIONS = {
    "heisenberg_3": evolving("heisenberg", 3, 1),
    "tilted_5": evolving("tilted", 5, 1),
    "xy_7": evolving("xy", 7, 1),
    "tilted_8": evolving("tilted", 8, 1),
    "ising_grid_6": evolving("ising", (2, 3), 0.5),
    "long_ising_6": (cirq.Circuit(evolution(CHAIN, 5)), {"max_infidelity": 1e-6}),
    "repeated_tilted_6": evolving("tilted", 6, 0.05) * 20,
    "ramp_6": (ramp(6, 3, 10), {"preserve": "state"}),
    "neel_8": (evolving("heisenberg", 8, 0.5, is_from_neel=True), {"preserve": "state"}),
    "controlled_tilted_5": cirq.Circuit(
        evolution(pauli_sum(lattice("tilted", 4)), 0.5).controlled_by(Q[4])
    ),
    "molecule_6": cirq.Circuit(evolution(pauli_sum(hamiltonians.molecule(6)), 0.05)),
}
WIDE_EVOLUTIONS = {
    "tilted_40": evolving("tilted", 40, 1),
    "neel_30": (evolving("heisenberg", 30, 0.5, is_from_neel=True), {"preserve": "state"}),
    "ramp_30": (ramp(30, 3, 5), {"preserve": "state"}),
    "hubbard_24": cirq.Circuit(evolution(pauli_sum(hamiltonians.hubbard(1, 12)), 0.2)),
}
CHAINS = {
    "neel_24": (evolving("tilted", 24, 1, is_from_neel=True), {"preserve": "state"}),
    "ising_steps_16": (chains.ising_steps(16, 15, 0.9, 0.8), {"preserve": "state"}),
    "tilted_21": evolving("tilted", 21, 0.7),
}
FERMIONS = {
    "xy_20": (evolving("xy", 20, 10), {"max_infidelity": 0}),
    "ising_30": evolving("ising", 30, 1),
    "neel_20": (evolving("xy", 20, 1, is_from_neel=True), {"preserve": "state"}),
    "ising_steps_8": (chains.ising_steps(8, 20, 0.9, 0), {"max_infidelity": 0}),
}
WIDE_STATES = {
    "slater_10": fermions.slater(10, 4),
    "bond_4_20": chains.random_tensors(20, 4),
    "sparse_30": chains.random_amplitudes(30, 20),
}
RUNS = {
    "ring_ansatz_6": measured(programs.ring_ansatz(6, 2)),
    "ising_ring_6": measured(programs.ising(6, 2, is_ring=True)),
    "fourier_6": measured(programs.fourier_of_basis_state(6)),
    "matrix_4": measured(alone(cirq.MatrixGate(haar(4)))),
    "clifford_12": measured(programs.random_clifford(12)),
    "phase_estimation_7": programs.phase_estimation(haar(2), 5),
    "grover_8": measured(programs.grover(5, 2)),
}
CONTROLS = {
    **{f"x_{count + 1}": programs.controlled_x(count) for count in (3, 4, 5, 8, 12)},
    "rotation_5": alone(cirq.ry(0.3).controlled(4)),
    "matrix_5": alone(cirq.MatrixGate(haar(2)).controlled(3)),
    "matrix_7": alone(cirq.MatrixGate(haar(2)).controlled(5)),
    "swap_5": alone(cirq.SWAP.controlled(3)),
}
T_PROGRAMS = {
    "adder_10": programs.adder(4),
    "grover_8": programs.grover(5, 2),
    "clifford_t_8": programs.clifford_t(8, 100),
    "fourier_3": GATES["fourier_3"],
    "fourier_6": alone(cirq.QuantumFourierTransformGate(6)),
    "root_of_ccz_3": GATES["root_of_ccz_3"],
    "controlled_fsim_4": GATES["controlled_fsim_4"],
    "controlled_h_2": alone(cirq.H.controlled()),
    "controlled_x_6": (programs.controlled_x(5), {"ancillas": 2}),
    "controlled_rotation_4": (alone(cirq.ry(0.3).controlled(3)), {"ancillas": 1}),
    **{
        name: (alone(cirq.MatrixGate(matrices.permutation_matrix(images))), {"ancillas": 1})
        for name, images in matrices.PERMUTATIONS.items()
        if len(images) in (16, 512)
    },
    "qaoa_6": programs.qaoa(6, 1),
    "tilted_6": (evolving("tilted", 6, 0.3), {"max_infidelity": 1e-3}),
    "ring_ansatz_6": (RUNS["ring_ansatz_6"], {"preserve": "outcomes"}),
}


def columns(target, **options):
    """The cases for states, an isometry and matrices."""
    options |= {"progress": False}
    states = matrices.states(5)
    return {
        **{f"{k}_5": partial(prepare_state, v, target, **options) for k, v in states.items()},
        "isometry_4": partial(synthesize_isometry, haar(4)[:, :2], target, **options),
        **{f"matrix_{n}": partial(synthesize, haar(n), target, **options) for n in (2, 3)},
    }


SUITES = {
    **{f"{t}, {e}": compiled(PROGRAMS, t, e) for t in TARGETS for e in ("fast", "auto")},
    **{f"wide, {target}": compiled(WIDE, target) for target in TARGETS},
    **{f"gates, {target}": compiled(GATES, target) for target in TARGETS},
    "gates, cz, auto": compiled(GATES, effort="auto"),
    "budgets, fast": compiled(BUDGETS),
    "budgets, willow_pink, auto": compiled(BUDGETS, "willow_pink", "auto"),
    **{
        f"evolutions, {effort}": compiled(EVOLUTIONS, effort=effort, max_infidelity=1e-2)
        for effort in ("fast", "auto")
    },
    "wide evolutions": compiled(WIDE_EVOLUTIONS, max_infidelity=1e-2),
    "chains, auto": compiled(CHAINS, effort="auto", max_infidelity=1e-2),
    "free fermions, auto": compiled(FERMIONS, effort="auto", max_infidelity=1e-2),
    "wide states": {k: partial(prepare_state, v, progress=False) for k, v in WIDE_STATES.items()},
    **{f"preserve, {mode}": compiled(RUNS, preserve=mode) for mode in ("state", "outcomes")},
    **{f"ancillas, {count}": compiled(CONTROLS, ancillas=count) for count in (0, 2)},
    "symbols, partial_cz": compiled({k: PROGRAMS[k] for k in ["symbolic_qaoa_8"]}, PARTIAL_CZ),
    "states, willow_pink": columns("willow_pink"),
    "T gates, programs": compiled(T_PROGRAMS, "clifford_t", max_infidelity=1e-6),
    "T gates, states": columns("clifford_t", effort="fast", max_infidelity=1e-6),
}

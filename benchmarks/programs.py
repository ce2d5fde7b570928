"""Whole programs for the benchmarks and the tests."""

import itertools

import cirq
import networkx as nx
import numpy as np
import sympy

from benchmarks.matrices import haar


def phase_estimation(matrix, counting_qubits):
    """The counting qubits come first, and are measured under the key "phase"."""
    qubits = cirq.LineQubit.range(counting_qubits + len(matrix).bit_length() - 1)
    counting, system = qubits[:counting_qubits], qubits[counting_qubits:]
    return cirq.Circuit(
        cirq.H.on_each(counting),
        (
            cirq.MatrixGate(np.linalg.matrix_power(matrix, 2**k))(*system).controlled_by(control)
            for k, control in enumerate(reversed(counting))
        ),
        cirq.qft(*counting, inverse=True),
        cirq.measure(*counting, key="phase"),
    )


def scattered_blocks(num_qubits, num_blocks, seed=0):
    """A GHZ ladder, then random 4-qubit blocks on random qubits, then a measurement."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(num_qubits)
    return cirq.Circuit(
        cirq.H(qubits[0]),
        map(cirq.CNOT, qubits, qubits[1:]),
        (
            cirq.MatrixGate(haar(4, rng)).on(*rng.choice(qubits, 4, replace=False))
            for _ in range(num_blocks)
        ),
        cirq.measure(*qubits, key="m"),
    )


def adder(bits):
    """Cuccaro's ripple-carry adder, on 2·bits + 2 qubits."""
    *wires, carry = cirq.LineQubit.range(2 * bits + 2)
    cells = [wires[i : i + 3] for i in range(0, 2 * bits, 2)]
    return cirq.Circuit(
        ([cirq.CNOT(a, b), cirq.CNOT(a, c), cirq.TOFFOLI(c, b, a)] for c, b, a in cells),
        cirq.CNOT(wires[-1], carry),
        ([cirq.TOFFOLI(c, b, a), cirq.CNOT(a, c), cirq.CNOT(c, b)] for c, b, a in cells[::-1]),
    )


def grover(n, rounds):
    """The search for |1...1>, with its sign flips as ladders of Toffolis on n - 2 ancillas."""
    data, work = cirq.LineQubit.range(n), cirq.LineQubit.range(n, 2 * n - 2)
    ladder = list(map(cirq.TOFFOLI, [data[0], *work], data[1:-1], work))
    flip = [ladder, cirq.CZ(work[-1], data[-1]), ladder[::-1]]
    turn = [cirq.H.on_each(data), cirq.X.on_each(data)]
    return cirq.Circuit(turn[0], [flip, turn, flip, turn[::-1]] * rounds)


def qaoa(n, layers, seed=0):
    """With a random weight on every pair."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    return cirq.Circuit(
        [
            [cirq.ZZ(*pair) ** rng.uniform(0.1, 0.4) for pair in itertools.combinations(qubits, 2)],
            cirq.rx(rng.uniform()).on_each(qubits),
        ]
        for _ in range(layers)
    )


def trotter(n, steps):
    """A Heisenberg ring in a field."""
    qubits = cirq.LineQubit.range(n)
    bonds = zip(qubits, qubits[1:] + qubits[:1], strict=True)
    step = [gate(*bond) ** 0.1 for bond in bonds for gate in (cirq.XX, cirq.YY, cirq.ZZ)]
    return cirq.Circuit([step, [cirq.rx(0.1 * (1 + q.x)).on(q) for q in qubits]] * steps)


def pauli_exponentials(n, count, seed=0):
    """As in quantum chemistry: rotations about strings of X and Y, each a ladder of CNOTs."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    circuit = cirq.Circuit()
    for _ in range(count):
        span = qubits[(start := rng.integers(n - 3)) : start + 4]
        basis = [(cirq.H, cirq.rx(np.pi / 2))[rng.integers(2)].on(qubit) for qubit in span]
        enter = [*basis, *map(cirq.CNOT, span, span[1:])]
        circuit.append([enter, cirq.rz(rng.uniform()).on(span[-1]), cirq.inverse(enter)])
    return circuit


def clifford_t(n, gates, seed=0):
    """Half CNOTs on random pairs, and half H and T."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    kinds = (cirq.CNOT, cirq.CNOT, cirq.H, cirq.T)
    chosen = (kinds[kind] for kind in rng.integers(4, size=gates))
    return cirq.Circuit(
        gate.on(*(qubits[i] for i in rng.choice(n, gate.num_qubits(), replace=False)))
        for gate in chosen
    )


def feedback(n):
    """On each pair of qubits, a measurement and a gate that depends on it."""
    qubits = cirq.LineQubit.range(n)
    return cirq.Circuit(
        [cirq.measure(a, key=str(a.x)), cirq.X(b).with_classical_controls(str(a.x))]
        for a, b in zip(qubits[::2], qubits[1::2], strict=True)
    )


def merging_symbols(count):
    """Z rotations with distinct symbols on one qubit, which commute with the CZs between them."""
    a, b = cirq.LineQubit.range(2)
    return cirq.Circuit([cirq.Z(a) ** t, cirq.CZ(a, b)] for t in sympy.symbols(f"t:{count}"))


def disjoint_toffolis(n):
    qubits = cirq.LineQubit.range(n)
    return cirq.Circuit(map(cirq.TOFFOLI, qubits[::3], qubits[1::3], qubits[2::3]))


def long_strings(n, seed=0):
    """Four rotations about random Pauli strings on all qubits."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    strings = (
        cirq.DensePauliString(row).on(*qubits) for row in rng.integers(1, 4, (4, n)).tolist()
    )
    return cirq.Circuit(cirq.PauliStringPhasor(string, exponent_neg=0.1) for string in strings)


def controlled_x(controls):
    *others, last = cirq.LineQubit.range(controls + 1)
    return cirq.Circuit(cirq.X(last).controlled_by(*others))


def swap_network(n, seed=0, gate=cirq.ZZ):
    """A power of the gate on every pair, between neighbours on a line that swap after each."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    pairs = [qubits[i : i + 2] for layer in range(n) for i in range(layer % 2, n - 1, 2)]
    return cirq.Circuit([gate(*pair) ** rng.uniform(0.1, 0.4), cirq.SWAP(*pair)] for pair in pairs)


def cancelling_blocks(rounds, seed=0):
    """A random 4-qubit block, a gate with a fifth qubit, and the block's inverse, in each round.

    The inverse that ends one round cancels the block that starts the next.
    """
    rng, (*system, probe) = np.random.default_rng(seed), cirq.LineQubit.range(5)
    block = cirq.MatrixGate(haar(4, rng)).on(*system)
    return cirq.Circuit(
        [block, cirq.CZ(system[i % 4], probe) ** rng.uniform(), cirq.H(probe), block**-1]
        for i in range(rounds)
    )


def symbolic_qaoa(n, layers):
    """On a ring with a chord from each qubit to the opposite one, with two symbols in a layer."""
    qubits = cirq.LineQubit.range(n)
    edges = [(qubits[i], qubits[(i + 1) % n]) for i in range(n)]
    edges += [(qubits[i], qubits[i + n // 2]) for i in range(n // 2)]
    angles = zip(sympy.symbols(f"gamma:{layers}"), sympy.symbols(f"beta:{layers}"), strict=True)
    return cirq.Circuit(
        [[cirq.ZZ(*edge) ** gamma for edge in edges], cirq.rx(beta).on_each(qubits)]
        for gamma, beta in angles
    )


def measured(circuit):
    """With a last moment that measures all qubits, under the key "m"."""
    return circuit + cirq.Circuit(cirq.measure(*sorted(circuit.all_qubits()), key="m"))


def ring_ansatz(n, layers, seed=0):
    """In each layer, a random rotation of every qubit and then a ring of CZs."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    return cirq.Circuit(
        [
            [turn(rng.uniform(0.2, 3)).on(q) for q in qubits for turn in (cirq.ry, cirq.rz)],
            map(cirq.CZ, qubits, qubits[1:] + qubits[:1]),
        ]
        for _ in range(layers)
    )


def ising(n, steps, is_ring):
    """Trotter steps in a transverse field: ZZ rotations on the bonds, and then X rotations."""
    qubits = cirq.LineQubit.range(n)
    bonds = itertools.pairwise(qubits + qubits[:1] if is_ring else qubits)
    step = [[cirq.ZZ(*bond) ** 0.2 for bond in bonds], cirq.rx(0.5).on_each(qubits)]
    return cirq.Circuit([step] * steps)


def sparse_qaoa(n, layers, seed=0):
    """From |+...+>, on a random graph of degree 3."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    edges = [(qubits[a], qubits[b]) for a, b in nx.random_regular_graph(3, n, seed).edges]
    steps = (
        [(cirq.ZZ**gamma).on_each(edges), cirq.rx(beta).on_each(qubits)]
        for gamma, beta in rng.uniform(0.1, 0.4, (layers, 2))
    )
    return cirq.Circuit(cirq.H.on_each(qubits), steps)


def fourier_of_basis_state(n):
    """The Fourier transform of |1010...>."""
    qubits = cirq.LineQubit.range(n)
    return cirq.Circuit(cirq.X.on_each(qubits[::2]), cirq.qft(*qubits))


def random_clifford(n, seed=0):
    """2n layers, each of random one-qubit Cliffords and then CNOTs between random pairs."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(n)
    words = [], [cirq.H], [cirq.S], [cirq.H, cirq.S], [cirq.S, cirq.H], [cirq.H, cirq.S, cirq.H]
    circuit = cirq.Circuit()
    for _ in range(2 * n):
        shuffled = [qubits[i] for i in rng.permutation(n)]
        circuit.append(gate(q) for q in qubits for gate in words[rng.integers(len(words))])
        circuit.append(map(cirq.CNOT, shuffled[::2], shuffled[1::2]))
    return circuit

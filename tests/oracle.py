"""Checks that rest on Cirq's own unitaries alone."""

import functools
import itertools

import cirq
import networkx as nx
import numpy as np
from hypothesis import strategies as st

import cirq_zxz
from benchmarks.measure import two_qubit_count

PROMISE = 1e-11
seeds = st.integers(0, 2**31)


def error_of(operations, matrix, qubits=None):
    qubits = qubits or cirq.LineQubit.range(len(matrix).bit_length() - 1)
    return np.linalg.norm(cirq.Circuit(operations).unitary(qubits) - matrix, 2)


def gate_count(matrix, **options):
    """The CZs of the matrix's ZXZGate, whose decomposition is checked on the way."""
    operations = cirq.decompose(cirq_zxz.ZXZGate(matrix, **options))
    assert error_of(operations, matrix) <= PROMISE
    assert all(op.gate == cirq.CZ for op in operations if len(op.qubits) > 1)
    return two_qubit_count(operations)


def checked(matrix, *arguments, **options):
    """The result of synthesize, checked against the matrix."""
    result = cirq_zxz.synthesize(matrix, *arguments, **options)
    assert result.circuit.all_qubits() <= set(result.qubits)
    assert all(op.qubits for op in result.circuit.all_operations())
    assert result.two_qubit_count == two_qubit_count(result.circuit)
    unitary = result.global_phase * result.circuit.unitary(result.qubits)
    assert np.linalg.norm(unitary - matrix, 2) <= PROMISE
    return result


def interaction(x, y, z, seed):
    """exp(i(x·XX + y·YY + z·ZZ)) between random one-qubit gates."""
    rng = np.random.RandomState(seed)
    a, b, c, d = (cirq.testing.random_unitary(2, random_state=rng) for _ in range(4))
    parts = cirq.KakDecomposition(
        interaction_coefficients=(x, y, z),
        single_qubit_operations_before=(a, b),
        single_qubit_operations_after=(c, d),
    )
    return cirq.unitary(parts)


def device_file(folder, text, name="device.toml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def line_file(folder, n, entangler="cz"):
    return graph_file(folder, nx.path_graph(n), entangler)


def columns_of(result, count):
    """The first columns of the circuit's unitary, with its phase."""
    n = len(result.qubits)
    states = np.eye(2**n, count, dtype=complex).reshape((2,) * n + (count,))
    args = cirq.ApplyUnitaryArgs(states, np.empty_like(states), range(n))
    states = cirq.apply_unitaries(result.circuit.all_operations(), result.qubits, args)
    return result.global_phase * states.reshape(-1, count)


def implemented(result, resolver=None):
    """A compiled program's matrix, from the initial places to the final ones. Spares are |0>."""
    program, spare = sorted(result.initial_map), [*result.spare_qubits, *result.ancillas]
    starts = spare + [result.initial_map[q] for q in program]
    ends = [starts.index(result.final_map[q]) for q in program]
    axes = [*sorted(set(range(len(starts))) - set(ends)), *ends, len(starts)]
    unitary = cirq.resolve_parameters(result.circuit, resolver).unitary(starts)
    tensor = unitary.reshape((2,) * len(starts) + (-1,)).transpose(axes)
    return (
        result.global_phase
        * tensor.reshape(unitary.shape)[: 2 ** len(program), : 2 ** len(program)]
    )


def compiled(operations, *arguments, **options):
    """The result of compile_circuit, checked against the program."""
    circuit = cirq.Circuit(operations)
    before = circuit.copy()
    result = cirq_zxz.compile_circuit(circuit, *arguments, **options)
    assert circuit == before
    assert result.two_qubit_count == two_qubit_count(result.circuit)
    assert np.linalg.norm(implemented(result) - circuit.unitary(), 2) <= PROMISE
    return result


def state_error(program, result):
    """For a program that is too wide for its matrix: the error on one random state."""
    qubits = sorted(program.all_qubits())
    state = cirq.testing.random_superposition(2 ** len(qubits), random_state=0)
    starts = [result.initial_map[q] for q in qubits]
    made = result.circuit.final_state_vector(initial_state=state, qubit_order=starts, dtype=complex)
    made = made.reshape((2,) * len(qubits)).transpose(
        [starts.index(result.final_map[q]) for q in qubits]
    )
    wanted = program.final_state_vector(initial_state=state, dtype=complex)
    return np.linalg.norm(result.global_phase * made.ravel() - wanted)


def samples(circuit):
    result = cirq.Simulator(seed=0).run(circuit, repetitions=3)
    return {key: bits.tolist() for key, bits in result.records.items()}


def engine_calls(monkeypatch):
    """The problems, and known circuits, that programs hand to the engine from now on."""
    from cirq_zxz._passes.refine import blocks, windows

    calls, solve = [], blocks.solve

    def recorded(problem, known=None):
        calls.append((problem, known))
        return solve(problem, known)

    for module in (blocks, windows):
        monkeypatch.setattr(module, "solve", recorded)
    return calls


def graph_file(folder, graph, entangler="cz"):
    couplings = [[int(a), int(b)] for a, b in graph.edges]
    return device_file(
        folder, f'entangler = "{entangler}"\nqubits = {len(graph)}\ncouplings = {couplings}'
    )


def is_same_on_paulis(program, result, resolver=None, strings=3):
    """For a Clifford program of any width: whether the two do the same to some Pauli strings."""
    rng, qubits = np.random.default_rng(0), sorted(program.all_qubits())
    places = [[own[q] for q in qubits] for own in (result.initial_map, result.final_map)]
    program, circuit = (cirq.resolve_parameters(c, resolver) for c in (program, result.circuit))
    program = cirq.Circuit(cirq.decompose(program, keep=lambda op: len(op.qubits) <= 2))
    for paulis in rng.integers(4, size=(strings, len(qubits))):
        wanted, made = _carried(paulis, program, qubits, qubits), _carried(paulis, circuit, *places)
        if abs(np.prod(np.sum(wanted * made, axis=1)) - 1) > 1e-9:
            return False
    return True


def _carried(paulis, circuit, starts, ends):
    """U·P·U† as the shares of I, X, Y and Z on each qubit.

    Native gates need not be Cliffords one by one, so qubits share a tensor until it factors again.
    """
    groups = {q: ([q], np.eye(4)[pauli]) for q, pauli in zip(starts, paulis, strict=True)}
    for op in circuit.all_operations():
        own, tensor, n = [], np.ones(()), len(op.qubits)
        for qubit in op.qubits:
            if qubit not in own:
                own, tensor = own + groups[qubit][0], np.multiply.outer(tensor, groups[qubit][1])
        assert len(own) <= 10
        tensor = np.tensordot(_transfer(op.gate), tensor, (range(n), [*map(own.index, op.qubits)]))
        own = [*op.qubits, *(qubit for qubit in own if qubit not in op.qubits)]
        for qubit in op.qubits if n > 1 else ():
            rows = np.moveaxis(tensor, own.index(qubit), 0).reshape(4, -1)
            left, values, right = np.linalg.svd(rows, full_matrices=False)
            if len(own) > 1 and values[1] < 1e-10:
                own.remove(qubit)
                groups[qubit], tensor = ([qubit], left[:, 0]), right[0].reshape(tensor.shape[1:])
        groups.update(dict.fromkeys(own, (own, tensor)))
    return np.array([groups[qubit][1] for qubit in ends])


@functools.cache
def _transfer(gate):
    matrix, n = cirq.unitary(gate), gate.num_qubits()
    basis = np.array(
        [cirq.kron(*own) for own in itertools.product(cirq.PAULI_BASIS.values(), repeat=n)]
    )
    shares = np.einsum("pij,qji->pq", matrix @ basis @ matrix.conj().T, basis).real / len(matrix)
    return shares.reshape((4,) * 2 * n)

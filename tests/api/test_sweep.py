"""Each point of a sweep is right, and all start on the same qubits."""

import itertools

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from cirq_zxz import compile_circuit, compile_sweep, evolution
from tests.oracle import implemented, seeds

Q = cirq.LineQubit.range(4)
T, S = sympy.symbols("t s")
RING = cirq.Circuit(
    cirq.H.on_each(Q),
    (cirq.ZZ(a, b) ** T for a, b in itertools.pairwise([*Q, Q[0]])),
    cirq.rx(T).on_each(Q),
)


def swept(program, params, *arguments, **options):
    """Pairs of a resolved program and its result."""
    results = compile_sweep(program, params, *arguments, **{"effort": "fast", **options})
    points = [cirq.resolve_parameters(program, own) for own in cirq.to_resolvers(params)]
    assert all(result.initial_map == results[0].initial_map for result in results)
    return [*zip(points, results, strict=True)]


@given(seeds, st.sampled_from(["cz", "willow_pink", "weber"]), st.booleans())
def test_each_point_is_its_program(seed, target, keeps_only_state):
    rng = np.random.default_rng(seed)
    program = cirq.Circuit(cirq.H.on_each(Q))
    for kind in rng.integers(4, size=6):
        gate = (cirq.CNOT**T, cirq.SWAP**S, cirq.ZZ ** (T + S), cirq.CNOT)[kind]
        program.append(gate.on(*(Q[k] for k in rng.permutation(4)[:2])))
    params = cirq.Points("t", [rng.random(), 0]) * cirq.Points("s", [1, 0])
    preserve, columns = ("state", 1) if keeps_only_state else ("unitary", 16)
    for point, result in swept(program, params, target, preserve=preserve):
        assert np.allclose(implemented(result)[:, :columns], point.unitary(Q)[:, :columns])


@pytest.mark.parametrize("values", [[0, 0.3], [0.3, 0.4, 0], [0, 0.5, 1, 1.5, 2]])
def test_a_point_without_gates_does_not_choose_the_qubits(values):
    for point, result in swept(RING, cirq.Points("t", values), "willow_pink"):
        alone = compile_circuit(point, "willow_pink", effort="fast")
        assert result.two_qubit_count == alone.two_qubit_count


def test_a_row_of_points_without_gates_does_not_choose_the_qubits():
    chain = cirq.LineQubit.range(8)
    program = cirq.Circuit(
        (cirq.ZZ**T).on_each(itertools.pairwise(chain)), cirq.rx(S).on_each(chain)
    )
    grid = cirq.Linspace("t", -0.5, 0.5, 3) * cirq.Linspace("s", 0.1, 1, 3)
    counts = [result.two_qubit_count for _, result in swept(program, grid, "willow_pink")]
    assert counts == [7, 7, 7, 0, 0, 0, 7, 7, 7]


@pytest.mark.parametrize("target", ["willow_pink", "ionq_aria", "clifford_t"])
def test_each_point_has_the_whole_budget(target):
    hamiltonian = cirq.Z(Q[0]) * cirq.Z(Q[1]) + cirq.X(Q[0]) + cirq.X(Q[1])
    program = cirq.Circuit(evolution(hamiltonian, T))
    for point, result in swept(program, [{"t": 0.02}, {"t": 1}], target, max_infidelity=1e-2):
        assert 1 - abs(np.vdot(implemented(result), point.unitary()) / 4) ** 2 <= 1e-2
        alone = compile_circuit(point, target, effort="fast", max_infidelity=1e-2)
        assert (result.two_qubit_count, result.t_count) == (alone.two_qubit_count, alone.t_count)


def test_fits_that_start_from_a_neighbour_keep_the_budget():
    spins = cirq.LineQubit.range(7)
    hamiltonian = sum(cirq.Z(a) * cirq.Z(b) for a, b in itertools.pairwise(spins))
    hamiltonian += sum(0.9 * cirq.X(spin) + 0.5 * cirq.Z(spin) for spin in spins)
    program, times = cirq.Circuit(evolution(hamiltonian, T)), cirq.Linspace("t", 0.7, 0.8, 2)
    for point, result in swept(program, times, effort="auto", max_infidelity=1e-3):
        assert 1 - abs(np.vdot(implemented(result), point.unitary()) / 2**7) ** 2 <= 1e-3
        plain = compile_circuit(point, effort="fast", max_infidelity=1e-3)
        assert result.two_qubit_count < plain.two_qubit_count


def test_given_qubits_serve_every_point():
    square = cirq.GridQubit.square(2, top=5, left=5)
    for point, result in swept(
        RING, cirq.Linspace("t", 0, 1, 3), "willow_pink", qubits=iter(square)
    ):
        assert [result.initial_map[qubit] for qubit in Q] == square
        assert np.allclose(implemented(result), point.unitary())


def test_a_symbol_without_a_value_stays():
    (result,) = compile_sweep(RING + cirq.Z(Q[0]) ** S, {"t": 0.3}, effort="fast")
    assert cirq.parameter_names(result.circuit) == {"s"}


def test_an_empty_sweep_has_no_results():
    assert compile_sweep(RING, [], "willow_pink") == []


@pytest.mark.filterwarnings("error")
def test_an_empty_program_takes_the_devices_budget():
    (result,) = compile_sweep(cirq.Circuit(), {"t": 1}, "willow_pink", max_infidelity="device")
    assert result.two_qubit_count == 0


def test_one_bar_counts_the_points(capsys):
    compile_sweep(RING, cirq.Linspace("t", 0, 1, 2), effort="fast", progress=True)
    assert capsys.readouterr().err.count("synthesis:") == 1


@pytest.mark.parametrize(
    "params", ["willow_pink", 0.3, [0.1, 0.2], np.linspace(0, 1, 3), {"t": np.ones(2)}]
)
def test_what_is_no_sweep_is_refused(params):
    with pytest.raises(ValueError, match=r"no sweep.*Linspace"):
        compile_sweep(RING, params)


def test_what_is_no_list_of_qubits_is_refused():
    with pytest.raises(ValueError, match="a list of 4 Cirq qubits"):
        compile_sweep(RING, {"t": 0.3}, qubits=4)

"""Programs with symbols."""

import cirq
import cirq_google
import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.measure import error_up_to_phase
from cirq_zxz import EvolutionGate, ZXZGate, compile_circuit
from tests.oracle import PROMISE, implemented, seeds

t, s = sympy.symbols("t s")
VALUES = [(0.3, -1.7), (0, 0), (1, 1), (0.5, 2), (-2.6, np.pi)]


def count(gate, target, **options):
    """The two-qubit gates, of a circuit that is checked at several values."""
    program = cirq.Circuit(gate.on(*cirq.LineQubit.range(gate.num_qubits())))
    result = compile_circuit(program, target, **options)
    for values in VALUES[: 5 if gate.num_qubits() < 6 else 1]:
        resolver = dict(zip((t, s), values, strict=True))
        wanted = cirq.resolve_parameters(program, resolver).unitary()
        assert error_up_to_phase(implemented(result, resolver), wanted) <= PROMISE
    return result.two_qubit_count


@pytest.mark.parametrize(
    ("gate", "most"),
    [
        (cirq.rx(t).controlled(), 2),
        (cirq.ry(2 * t + s).controlled(control_values=[0]), 2),
        (cirq.rz(t).controlled(2), 4),
        (cirq.ControlledGate(cirq.X**t, control_values=cirq.SumOfProducts([[0, 1], [1, 0]])), 4),
        (cirq.ms(t).controlled(), 4),
        (cirq.FSimGate(t, s).controlled(), 9),
        (cirq.DiagonalGate([t, s, 0.1, t * s]).controlled(), 12),
        ((cirq.Z**t).controlled(3), 14),
        ((cirq.ISWAP**t).controlled(), 6),
        (cirq.ry(t).controlled(7), 50),
        (cirq.CCZ**t, 6),
        (cirq.PhasedXZGate(x_exponent=t, z_exponent=s, axis_phase_exponent=t).controlled(), 6),
        (cirq.PhasedFSimGate(t, s, 0.1, t, s).controlled(), 17),
        (cirq.PauliStringPhasorGate(cirq.DensePauliString("XYZ"), exponent_neg=t), 4),
        (
            cirq.PhasedISwapPowGate(
                phase_exponent=s, exponent=20 * t, global_shift=-0.5
            ).controlled(),
            14,
        ),
    ],
    ids=range(15),
)
def test_gates_under_control(gate, most):
    assert count(gate, "cz") <= most


PAIRS = [cirq.ZZ**t, cirq.CZ**t, cirq.ISWAP**t, cirq.givens(t), cirq.SWAP**t, cirq.FSimGate(t, s)]


@pytest.mark.parametrize(
    ("target", "counts"),
    [("weber", [2, 2, 2, 2, 4, 4]), ("cz", [2, 2, 2, 2, 3, 3]), ("iswap", [2, 2, 2, 2, 6, 6])],
)
def test_two_qubit_gates(target, counts):
    assert [count(gate, target) for gate in PAIRS] == counts


@given(
    st.sampled_from([cirq.XX, cirq.YY, cirq.CNOT, cirq.H, cirq.ISWAP]),
    st.floats(-3, 3),
    st.sampled_from(["sqrt_iswap", "sycamore", "aqt"]),
)
def test_any_linear_exponent(gate, slope, target):
    assert count(gate ** (slope * t + s), target) <= 4


@pytest.mark.parametrize("target", ["rainbow", "weber"])
def test_one_qubit_gates_are_those_that_get_noise(target):
    qubit = cirq.LineQubit(0)
    program = cirq.Circuit(gate(qubit) for gate in (cirq.rx(t), cirq.ry(s), cirq.rz(t), cirq.H**t))
    errors = cirq_google.engine.load_device_noise_properties(target).gate_pauli_errors
    for op in compile_circuit(program, target).circuit.all_operations():
        assert isinstance(op.gate, cirq.PhasedXZGate)
        assert cirq.OpIdentifier(type(op.gate), *op.qubits) in errors


def test_flattened_circuit_goes_through_googles_serializer():
    program = cirq.Circuit(cirq.ZZ(*cirq.LineQubit.range(2)) ** t)
    native = compile_circuit(program, "weber").circuit
    flat, sweep = cirq.flatten_with_sweep(native, cirq.Points("t", [0.3]))
    serializer = cirq_google.CircuitSerializer()
    resolved = cirq.resolve_parameters(serializer.deserialize(serializer.serialize(flat)), sweep[0])
    assert cirq.allclose_up_to_global_phase(
        resolved.unitary(), cirq.unitary(cirq.ZZ**0.3), atol=1e-5
    )


a, b, c = Q = cirq.LineQubit.range(3)


def check_program(program, **options):
    """Tests take the warning of a failed check for an error."""
    program = cirq.Circuit(program)
    result, values = compile_circuit(program, **options), {t: 0.37, s: -1.21}
    wanted = cirq.resolve_parameters(program, values).unitary()
    assert error_up_to_phase(implemented(result, values), wanted) <= PROMISE
    return result


def symbols_by_gate(result):
    """The names in each gate that has any."""
    return [names for op in result.circuit.all_operations() if (names := cirq.parameter_names(op))]


@pytest.mark.parametrize(("last", "names"), [(s, {"t", "s"}), (0.2, {"t"})])
def test_symbol_merges_through_numbers(last, names):
    result = check_program(
        [cirq.Z(a) ** t, cirq.CZ(a, b), cirq.Z(a) ** 0.3, cirq.CZ(a, c), cirq.Z(a) ** last]
    )
    assert symbols_by_gate(result) == [names]

    result = check_program(
        [cirq.ZZ(a, b) ** t, cirq.CZ(b, c), cirq.ZZ(a, b) ** 0.3, cirq.ZZ(a, b) ** last]
    )
    assert symbols_by_gate(result) == [names]
    assert result.two_qubit_count == 3  # Two for the one rotation, and the CZ.


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds, st.sampled_from(["cz", "willow_pink"]))
def test_symbols_and_numbers_on_the_same_strings(seed, target):
    rng, gates = np.random.default_rng(seed), [cirq.Z, cirq.ZZ, cirq.CZ, cirq.CNOT, cirq.Z, cirq.XX]
    exponents = [t, -t, s, 0.3, -0.3, 0.5, 1, 1]
    chosen = (gates[rng.integers(6)] ** exponents[rng.integers(8)] for _ in range(10))
    program = [gate(*(Q[i] for i in rng.permutation(3)[: gate.num_qubits()])) for gate in chosen]
    check_program(program, target=target, effort="fast")


HALF, THIRD = sympy.pi / 2, sympy.Rational(1, 3)


@pytest.mark.parametrize("target", ["cz", "weber", "ionq_aria"])
@pytest.mark.parametrize(
    "gates",
    [
        (cirq.rx(HALF), cirq.rx(np.pi / 2)),
        (cirq.CZ**THIRD, cirq.CZ ** (1 / 3)),
        (cirq.FSimGate(HALF, sympy.sqrt(2)), cirq.FSimGate(np.pi / 2, 2**0.5)),
        (cirq.ry(sympy.cos(1)).controlled(2), cirq.ry(np.cos(1)).controlled(2)),
    ],
    ids=range(4),
)
def test_expressions_without_symbols_are_numbers(gates, target):
    result = compile_circuit(cirq.Circuit(gates[0](*Q[: gates[0].num_qubits()])), target)
    assert not cirq.is_parameterized(result.circuit)
    assert np.linalg.norm(implemented(result) - cirq.unitary(gates[1]), 2) <= PROMISE
    assert np.allclose(cirq.unitary(ZXZGate(gates[0])), cirq.unitary(gates[1]))


@pytest.mark.parametrize("target", ["cz", cirq.CZTargetGateset(allow_partial_czs=True)])
@pytest.mark.parametrize(("gate", "most"), [(cirq.Z, 1), (cirq.ZZ, 1), (cirq.CZ, 0)])
def test_symbols_that_add_up_to_a_number(gate, most, target):
    own = Q[: gate.num_qubits()]
    program = cirq.Circuit(gate(*own) ** t, cirq.CZ(a, b), gate(*own) ** (1 - t))
    result = compile_circuit(program, target)
    assert not cirq.is_parameterized(result.circuit)
    assert result.two_qubit_count <= most
    wanted = cirq.resolve_parameters(program, {t: 0}).unitary()
    assert error_up_to_phase(implemented(result), wanted) <= PROMISE


@pytest.mark.parametrize("exponent", [2**20 * t, t + 2**20, 2**40 * t * s])
def test_large_angle_passes_the_check(exponent):
    phasor = cirq.PauliStringPhasor(cirq.X(a) * cirq.Y(b) * cirq.Z(c), exponent_neg=exponent)
    result, values = compile_circuit(cirq.Circuit(phasor)), {t: 0.3 / 2**20, s: 1 / 2**20}
    wanted = cirq.unitary(cirq.resolve_parameters(phasor, values))
    assert error_up_to_phase(implemented(result, values), wanted) <= 1e-8


def test_controlled_subcircuit_with_a_symbolic_phase_is_refused_in_words():
    inner = cirq.FrozenCircuit(cirq.X(a), cirq.global_phase_operation(1j**t))
    with pytest.raises(ValueError, match="Resolve its symbols first"):
        compile_circuit(cirq.Circuit(cirq.CircuitOperation(inner).controlled_by(b)))


def assert_right_at(gate, values, wanted):
    """The circuit for the gate has the wanted matrix at those values of its symbols."""
    program = cirq.Circuit(gate.on(*cirq.LineQubit.range(gate.num_qubits())))
    result = compile_circuit(program, effort="fast")
    assert error_up_to_phase(implemented(result, values), wanted) <= PROMISE
    return result.two_qubit_count


def under(controls, matrix):
    return scipy.linalg.block_diag(np.eye(len(matrix) * (2**controls - 1)), matrix)


X, Y, Z = cirq.X, cirq.Y, cirq.Z
ONE = 0.6 * X(a) - Z(a) + 0.3
TWO = Z(a) * Z(b) + 0.7 * X(a) + 0.4 * Y(b) - 0.2
THREE = TWO + 0.9 * X(b) * Y(c)
COMMUTING = X(a) * X(b) + 0.7 * Z(a) * Z(b) + 0.4 * Y(c) - 0.2
each_scale = pytest.mark.parametrize("scale", [1e-30, 1e-12, 100, 1e15])


@each_scale
@pytest.mark.parametrize(
    ("h", "is_matrix", "controls"),
    [(ONE, False, 5), (TWO, False, 0), (TWO, True, 1), (THREE, True, 0), (COMMUTING, False, 1)],
    ids=range(5),
)
def test_evolution_at_any_scale(h, is_matrix, controls, scale):
    gate = EvolutionGate(scale * h.matrix() if is_matrix else scale * h, t).controlled(controls)
    wanted = under(controls, scipy.linalg.expm(-1.3j * h.matrix()))
    assert_right_at(gate, {t: 1.3 / scale}, wanted)


@pytest.mark.parametrize("h", [TWO, COMMUTING], ids=["mixed", "commuting"])
def test_evolution_with_a_large_offset_passes_the_check(h):
    wanted = scipy.linalg.expm(-1e-3j * h.matrix())
    assert_right_at(EvolutionGate(h + 1e7, t), {t: 1e-3}, wanted)


@pytest.mark.parametrize("weight", [1e-12, 1e-9])
def test_weak_term_beside_a_strong_one_is_kept(weight):
    h = Z(a) * Z(b) + weight * (X(a) + Z(a))
    assert_right_at(EvolutionGate(1e3 * h, t), {t: 0.1}, scipy.linalg.expm(-100j * h.matrix()))


class Pulse(cirq.Gate):
    """A user's gate, with a rate that is no part of its symbolic expression."""

    def __init__(self, rate, time):
        self.rate, self.time = rate, time

    def _num_qubits_(self):
        return 2

    def _is_parameterized_(self):
        return cirq.is_parameterized(self.time)

    def _parameter_names_(self):
        return cirq.parameter_names(self.time)

    def _resolve_parameters_(self, resolver, recursive):
        return Pulse(self.rate, resolver.value_of(self.time, recursive))

    def _unitary_(self):
        if not self._is_parameterized_():
            return scipy.linalg.expm(-1j * self.rate * self.time * TWO.matrix())


@each_scale
@pytest.mark.parametrize(
    "gate",
    [
        lambda k: Pulse(k, t),
        lambda k: cirq.FSimGate(k * t, s),
        lambda k: cirq.ControlledGate(cirq.rx(k * t)),
        lambda k: cirq.ControlledGate(cirq.PhasedXPowGate(phase_exponent=k * t, exponent=s)),
        lambda k: cirq.ControlledGate(
            cirq.PhasedXZGate(x_exponent=k * t, z_exponent=s, axis_phase_exponent=k * t * s)
        ),
    ],
    ids=range(5),
)
def test_factor_on_a_symbol_changes_nothing(gate, scale):
    wanted = cirq.unitary(cirq.resolve_parameters(gate(1), {t: 0.8, s: -0.3}))
    counts = {assert_right_at(gate(k), {t: 0.8 / k, s: -0.3}, wanted) for k in (1, scale)}
    assert len(counts) == 1

"""Clean ancillas: for many controls, and for gates that ask a qubit manager."""

import attrs
import cirq
import cirq_google
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.matrices import haar
from benchmarks.measure import error_up_to_phase
from cirq_zxz import compile_circuit
from tests.oracle import PROMISE, compiled, implemented, samples, seeds

LINE = cirq.LineQubit.range


@attrs.frozen
class And(cirq.Gate):
    """Into a qubit in |0>. As in Qualtran, it is undone by a measurement."""

    is_undone: bool = False

    def _num_qubits_(self):
        return 3

    def __pow__(self, exponent):
        return And(not self.is_undone) if exponent == -1 else NotImplemented

    def _decompose_(self, qubits):
        a, b, c = qubits
        if not self.is_undone:
            return [cirq.CCX(a, b, c)]
        fix = cirq.CZ(a, b).with_classical_controls(str(c))
        return [cirq.H(c), cirq.measure(c, key=str(c)), fix, cirq.reset(c)]


@attrs.frozen
class AllOnes(cirq.Gate):
    """Flips the last qubit if the others are 1. Each level frees its qubit before the next runs."""

    size: int
    has_matrix: bool = False

    def _num_qubits_(self):
        return self.size

    def _has_unitary_(self):
        return self.has_matrix

    def _unitary_(self):
        return cirq.unitary(cirq.X.controlled(self.size - 1)) if self.has_matrix else None

    def _decompose_with_context_(self, qubits, context):
        if self.size == 2:
            return [cirq.CNOT(*qubits)]
        (ancilla,) = context.qubit_manager.qalloc(1)
        context.qubit_manager.qfree([ancilla])
        inner = AllOnes(self.size - 1)(ancilla, *qubits[2:])
        return [And()(*qubits[:2], ancilla), inner, And(True)(*qubits[:2], ancilla)]


@pytest.mark.parametrize("controls", [3, 4, 7, 10, 25])
def test_x_takes_six_gates_a_control(controls):
    *others, last = q = LINE(controls + 1)
    gate = cirq.X(last).controlled_by(*others)
    result = compile_circuit(cirq.Circuit(gate), ancillas=3, effort="fast")
    assert result.two_qubit_count <= 6 * controls - 6
    assert result.ancillas == (cirq.q(controls + 1),)
    assert [*result.initial_map] == q
    assert f"ancillas: q({controls + 1})" in str(result)
    if controls < 8:
        assert np.linalg.norm(implemented(result) - cirq.unitary(gate), 2) <= PROMISE


GATES = [cirq.X, cirq.rx(0.3), cirq.Z**0.3, cirq.CCX, cirq.SWAP, cirq.MatrixGate(haar(2))]


@settings(max_examples=10)
@given(seeds, st.sampled_from(GATES), st.integers(1, 2), st.sampled_from(["cz", "willow_pink"]))
def test_any_gate_under_any_controls(seed, gate, ancillas, target):
    rng, q = np.random.default_rng(seed), LINE(6)
    values = rng.integers(2, size=6 - gate.num_qubits()).tolist()
    program = [cirq.ControlledGate(gate, control_values=values)(*rng.permutation(q))]
    result = compiled(program, target, ancillas=ancillas, effort="fast")
    assert len(result.ancillas) <= ancillas
    if target == "cz":
        assert result.two_qubit_count <= compiled(program, effort="fast").two_qubit_count


def test_symbols():
    program = cirq.Circuit(cirq.ry(sympy.Symbol("t")).controlled(6)(*LINE(7)))
    result = compile_circuit(program, ancillas=1)
    wanted = cirq.resolve_parameters(program, {"t": 0.7}).unitary()
    assert error_up_to_phase(implemented(result, {"t": 0.7}), wanted) <= PROMISE
    assert result.two_qubit_count <= 28


def test_none_is_taken_without_need_or_room():
    assert not compiled([cirq.CCX(*LINE(3)), cirq.qft(*LINE(4))], ancillas=5).ancillas
    program = cirq.Circuit(cirq.X.controlled(4)(*LINE(5)), cirq.H.on_each(LINE(20)))
    assert not compile_circuit(program, "aqt", ancillas=1, effort="fast").ancillas


def test_pinned_program_takes_a_neighbour():
    q = cirq.GridQubit.rect(2, 3, top=4, left=4)
    result = compiled([cirq.X.controlled(5)(*q)], "willow_pink", ancillas=1, effort="fast")
    assert all(start == qubit for qubit, start in result.initial_map.items())
    assert any(result.ancillas[0].is_adjacent(qubit) for qubit in q)
    cirq_google.engine.create_device_from_processor_id("willow_pink").validate_circuit(
        result.circuit
    )


@pytest.mark.parametrize("target", ["willow_pink", "ionq_forte"])
def test_gate_is_undone_without_measurements_where_the_target_takes_none(target):
    result = compile_circuit(cirq.Circuit(AllOnes(4)(*LINE(4))), target, ancillas=2, effort="fast")
    assert np.linalg.norm(implemented(result) - cirq.unitary(cirq.X.controlled(3)), 2) <= PROMISE


@pytest.mark.parametrize("value", [0, 1])
def test_gate_under_a_control(value):
    q = LINE(7)
    gate = AllOnes(6, has_matrix=True).controlled(control_values=[value])
    program = cirq.Circuit(cirq.X.on_each(q[:6]), gate(*q), cirq.measure(q[6], key="m"))
    result = compile_circuit(program, ancillas=4, effort="fast")
    assert len(result.ancillas) == 4
    assert samples(result.circuit) == {"m": [[[value]]] * 3}


def test_measurements_are_kept_and_ancillas_reused():
    q = LINE(6)
    gates = [AllOnes(5)(*q[:5]), AllOnes(5)(*q[1:]), cirq.X(q[0]), AllOnes(5)(*q[:5])]
    program = cirq.Circuit(cirq.X.on_each(q[:4]), gates, cirq.measure(*q, key="m"))
    result = compile_circuit(program, ancillas=9, effort="fast")
    readout = cirq.Circuit(cirq.measure(*result.ancillas, key="clean"))
    records = samples(result.circuit + readout)
    assert records["m"] == [[[0, 1, 1, 1, 1, 1]]] * 3
    assert records["clean"] == [[[0, 0, 0]]] * 3
    assert len(records) == 2 + 9


@pytest.mark.parametrize("ancillas", [0, 2])
def test_error_says_how_many_are_needed(ancillas):
    with pytest.raises(ValueError, match="needs 3 clean ancillas: pass ancillas=3"):
        compile_circuit(cirq.Circuit(AllOnes(5)(*LINE(5))), ancillas=ancillas)


@pytest.mark.parametrize("value", [-1, 1.5, None])
def test_bad_allowance(value):
    with pytest.raises(ValueError, match="ancillas must be a whole number"):
        compile_circuit(cirq.Circuit(), ancillas=value)


class PhasedCopy(cirq.Gate):
    """Its decomposition asks for a qubit, and lacks the phase of its matrix."""

    def _num_qubits_(self):
        return 7

    def _unitary_(self):
        return 1j * np.kron(cirq.unitary(cirq.CNOT), np.eye(32))

    def _decompose_with_context_(self, qubits, context):
        (copy,) = context.qubit_manager.qalloc(1)
        return [cirq.CNOT(qubits[0], copy), cirq.CNOT(copy, qubits[1]), cirq.CNOT(qubits[0], copy)]


@pytest.mark.parametrize("controls", range(2))
def test_phase_that_a_decomposition_with_ancillas_lacks(controls):
    gate = cirq.ControlledGate(PhasedCopy(), num_controls=controls) if controls else PhasedCopy()
    result = compile_circuit(cirq.Circuit(gate(*LINE(7 + controls))), ancillas=1, effort="fast")
    assert result.ancillas
    assert np.linalg.norm(implemented(result) - cirq.unitary(gate), 2) <= PROMISE


def test_loop_beside_ancillas():
    q = LINE(5)
    body = cirq.FrozenCircuit(cirq.X.controlled(4)(*q), cirq.measure(q[4], key="m"))
    until = cirq.KeyCondition(cirq.MeasurementKey("m"))
    loop = cirq.CircuitOperation(body, use_repetition_ids=False, repeat_until=until)
    program = cirq.Circuit(cirq.X.on_each(q[:4]), loop)
    result = compile_circuit(program, ancillas=1, effort="fast")
    assert samples(result.circuit) == samples(program)
    assert (result.two_qubit_count, result.ancillas) == (18, (cirq.q(5),))


def qualtran_gates():
    from qualtran import QUInt
    from qualtran.bloqs.arithmetic import Add, LessThanConstant
    from qualtran.bloqs.data_loading.qrom import QROM
    from qualtran.bloqs.state_preparation import PrepareUniformSuperposition

    return {
        "add": Add(QUInt(4)),
        "qrom": QROM.build_from_data([3, 1, 4, 1, 5, 2, 6, 7]),
        "uniform": PrepareUniformSuperposition(11),
        "less": LessThanConstant(9, 300),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "most", "given_bits", "outcomes"),
    [
        ("add", 29, "01010110", {"01011011"}),
        ("qrom", 42, "100000", {"100101"}),
        ("uniform", 67, "0000", {f"{value:04b}" for value in range(11)}),
    ],
)
def test_qualtran_gates(name, most, given_bits, outcomes):
    q = LINE(len(given_bits))
    flips = [cirq.X(qubit) for qubit, bit in zip(q, given_bits, strict=True) if bit == "1"]
    program = cirq.Circuit(flips, qualtran_gates()[name].on(*q), cirq.measure(*q, key="out"))
    result = compile_circuit(program, ancillas=10)
    bits = cirq.Simulator(seed=0).run(result.circuit, repetitions=100).measurements["out"]
    assert {"".join(map(str, row)) for row in bits} == outcomes
    assert result.two_qubit_count <= most


@pytest.mark.slow
def test_qualtran_comparison():
    program = cirq.Circuit(qualtran_gates()["less"].on(*LINE(10)))
    assert compile_circuit(program, ancillas=10).two_qubit_count <= 57


class Parity(cirq.Gate):
    """Measures two qubits' parity through an ancilla."""

    def _num_qubits_(self):
        return 2

    def _measurement_key_name_(self):
        return "parity"

    def _decompose_with_context_(self, qubits, context):
        (ancilla,) = context.qubit_manager.qalloc(1)
        copies = [cirq.CNOT(qubit, ancilla) for qubit in qubits]
        return [*copies, cirq.measure(ancilla, key="parity"), cirq.reset(ancilla)]


def test_keys_of_the_program_stay_its_own():
    q = LINE(4)
    program = cirq.Circuit(cirq.X(q[0]), Parity()(*q[:2]), cirq.measure(q[0], key="ancilla_m0"))
    program.append([cirq.X(q[1]).with_classical_controls("parity"), cirq.X(q[2]), AllOnes(4)(*q)])
    program.append(cirq.measure(*q, key="all"))
    records = cirq.Simulator().run(compile_circuit(program, ancillas=2).circuit).records
    wanted = {"parity": [[[1]]], "ancilla_m0": [[[1]]], "all": [[[1, 1, 1, 1]]]}
    assert {key: records[key].tolist() for key in wanted} == wanted


@attrs.frozen
class ParityPhase(cirq.Gate):
    """A phase on odd parities, which has only a decomposition."""

    size: int

    def _num_qubits_(self):
        return self.size

    def _decompose_with_context_(self, qubits, context):
        (ancilla,) = context.qubit_manager.qalloc(1)
        copies = [cirq.CNOT(qubit, ancilla) for qubit in qubits]
        return [*copies, cirq.T(ancilla), *copies]


@pytest.mark.parametrize("form", ["inverse", "reversed subcircuit", "controlled subcircuit"])
def test_wrapped_gate_gets_its_ancilla(form):
    control, *q = LINE(15)
    op = ParityPhase(14)(*q)
    inner = cirq.CircuitOperation(cirq.FrozenCircuit(op))
    wrapped, sign = {
        "inverse": (cirq.inverse(op), -1),
        "reversed subcircuit": (inner.repeat(-1), -1),
        "controlled subcircuit": (inner.controlled_by(control), 1),
    }[form]
    program = cirq.Circuit(cirq.X(control), cirq.X(q[3]), wrapped)
    result = compile_circuit(program, ancillas=1, effort="fast")
    state = result.global_phase * result.circuit.final_state_vector(dtype=complex)
    assert state[abs(state).argmax()] == pytest.approx(1j ** (sign / 2))


@pytest.mark.parametrize("place", range(6))
@pytest.mark.parametrize("prefix", ["", "ancilla"])
def test_program_on_a_managed_qubit(prefix, place):
    q = LINE(5)
    q.insert(place, *cirq.ops.SimpleQubitManager(prefix).qalloc(1))
    program = cirq.Circuit(cirq.ControlledGate(ParityPhase(2), num_controls=4)(*q))
    result = compile_circuit(program, ancillas=1, effort="fast")
    phases = cirq.DiagonalGate([0] * 60 + [0, np.pi / 4, np.pi / 4, 0])
    assert np.linalg.norm(implemented(result) - cirq.Circuit(phases(*q)).unitary(), 2) <= PROMISE


class NamesItsAncilla(ParityPhase):
    def _decompose_with_context_(self, qubits, context):
        own = cirq.DecompositionContext(cirq.ops.SimpleQubitManager())
        return super()._decompose_with_context_(qubits, own)


def test_gate_that_names_its_ancilla_as_the_program_names_a_qubit():
    q, other = LINE(2), cirq.H(cirq.ops.CleanQubit(0))
    result = compile_circuit(cirq.Circuit(other, NamesItsAncilla(2)(*q)), ancillas=1)
    wanted = cirq.Circuit(other, cirq.DiagonalGate([0, np.pi / 4, np.pi / 4, 0])(*q))
    assert np.linalg.norm(implemented(result) - wanted.unitary(), 2) <= PROMISE


def test_controlled_gate_with_a_matrix_whose_decomposition_measures():
    program = cirq.Circuit(AllOnes(5, True).controlled()(*LINE(6)))
    result = compile_circuit(program, ancillas=9, effort="fast")
    assert np.linalg.norm(implemented(result) - cirq.unitary(cirq.X.controlled(5)), 2) <= PROMISE

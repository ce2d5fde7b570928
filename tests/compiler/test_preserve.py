"""Programs that are compiled for their final state or their outcomes, from |0...0>."""

import cirq
import numpy as np
import pytest
import stim
import stimcirq
import sympy
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar
from benchmarks.programs import ising, measured, ring_ansatz
from cirq_zxz import compile_circuit
from tests.branches import branches, total_variation, trace_distance
from tests.oracle import seeds
from tests.slow import slow, slow_except

# A circuit that fails the compiler's own check is replaced by a right one, which would hide it.
pytestmark = pytest.mark.filterwarnings("error:The shortest circuit failed its check")

EXACT = 1e-9
MODES = ["state", "outcomes"]
TARGETS = slow_except(["cz", "willow_pink", "ionq_aria"], "cz")
EFFORTS = st.sampled_from(["fast", "fast", "auto"])
VALUES = {"s": 0.37, "t": -1.21}
s, t = sympy.symbols("s t")


def pick(rng, options):
    return options[rng.integers(len(options))]


def some(rng, qubits, count):
    return [qubits[i] for i in rng.permutation(len(qubits))[:count]]


def random_paulis(rng, count):
    return cirq.DensePauliString(rng.integers(1, 4, count).tolist(), coefficient=pick(rng, [1, -1]))


def random_gate(rng, qubits, has_symbols):
    """Most of them keep basis states, or are diagonal, since those are the ones that may go."""
    angle = pick(rng, [rng.uniform(-1, 1), 0.5, 0.25, 1e-6, *[s, t] * has_symbols])
    phases = rng.uniform(-3, 3, 8).tolist()
    families = [
        [cirq.X, cirq.X, cirq.Y, cirq.H, cirq.H, cirq.X**angle, cirq.Y**angle],
        [cirq.H, cirq.X, cirq.MatrixGate(haar(1, rng))],
        [cirq.S, cirq.T, cirq.Z**angle, cirq.CZ, cirq.CZ**angle, cirq.ZZ**angle],
        [cirq.CNOT, cirq.CNOT, cirq.SWAP, cirq.ISWAP, cirq.XX**angle, cirq.ISWAP**angle],
        [cirq.TOFFOLI, cirq.TOFFOLI, cirq.CCZ, cirq.FREDKIN, cirq.DiagonalGate(phases)],
        [
            cirq.MatrixGate(haar(2, rng)),
            cirq.MatrixGate(haar(3, rng)),
            cirq.MatrixGate(np.eye(8)[rng.permutation(8)]),
            cirq.MatrixGate(haar(1, rng)).controlled(control_values=[0, 1]),
            cirq.PauliStringPhasorGate(random_paulis(rng, 3), exponent_neg=angle),
            cirq.PauliStringPhasorGate(random_paulis(rng, 2), exponent_neg=angle),
            cirq.QuantumFourierTransformGate(3),
        ],
    ]
    gate = pick(rng, pick(rng, families))
    return gate.on(*some(rng, qubits, gate.num_qubits()))


def random_measurement(rng, qubits, key):
    if len(qubits) <= 2 and rng.random() < 0.25:
        return cirq.PauliMeasurementGate(random_paulis(rng, len(qubits)), key).on(*qubits)
    flips = tuple((rng.random(len(qubits)) < 0.3).tolist())
    return cirq.measure(*qubits, key=key, invert_mask=flips)


def random_program(seed, events=(), has_symbols=False):
    """Gates, with up to five of the `events` among them, and then a measurement of some qubits."""
    rng = np.random.default_rng(seed)
    qubits, length = cirq.LineQubit.range(rng.integers(3, 7)), rng.integers(2, 18)
    places, keys, ops = rng.integers(length, size=5 * bool(events)), [], []
    for place in range(length):
        op = random_gate(rng, qubits, has_symbols)
        event = pick(rng, events) if place in places else None
        if event == "control" and keys:
            op = op.with_classical_controls(pick(rng, keys))
        elif event in ("measure", "control"):
            keys.append(pick(rng, ["a", "b", "pair"]))
            op = random_measurement(rng, some(rng, qubits, 1 + (keys[-1] == "pair")), keys[-1])
            if isinstance(op.gate, cirq.PauliMeasurementGate):
                keys[-1] = f"string {place}"
                op = op.gate.with_key(keys[-1]).on(*op.qubits)
        elif event == "reset":
            op = cirq.reset(pick(rng, qubits))
        elif event == "prepare":
            size = rng.integers(1, 3)
            state = pick(rng, [haar(size, rng)[0], np.eye(2**size)[-1]])
            op = cirq.StatePreparationChannel(state).on(*some(rng, qubits, size))
        ops.append(op)
    read = some(rng, qubits, rng.integers(1, len(qubits) + 2))
    cut = rng.integers(len(read))
    parts = {"x": read[:cut], "y": read[cut:]}
    return cirq.Circuit(ops, (random_measurement(rng, own, k) for k, own in parts.items() if own))


def is_unitary(circuit):
    return all(cirq.has_unitary(op) for op in circuit.all_operations())


def without_measurements(circuit):
    return cirq.Circuit(op for op in circuit.all_operations() if not cirq.is_measurement(op))


def runs(program, result):
    """Of the program and of the circuit, whose first qubits are those where the program's end."""
    qubits = sorted(program.all_qubits())
    ends = [result.final_map[qubit] for qubit in qubits]
    ends += sorted({*result.circuit.all_qubits(), *result.initial_map.values()} - {*ends})
    return [
        branches(cirq.resolve_parameters(circuit, VALUES).all_operations(), order)
        for circuit, order in ((program, qubits), (result.circuit, ends))
    ]


def checked(program, target="cz", *, preserve, **options):
    """The result of compile_circuit, checked for what it is to preserve."""
    result = compile_circuit(program, target, preserve=preserve, **options)
    assert result.infidelity <= options.get("max_infidelity", 0)
    wanted, made = runs(program, result)
    limit = EXACT + result.infidelity**0.5
    assert total_variation(wanted, made) <= limit
    # An ion trap is read once, so its ions are left as they were turned for that.
    if preserve == "state" and not (target == "ionq_aria" and cirq.is_measurement(program)):
        assert trace_distance(wanted, made, len(program.all_qubits())) <= limit
    if preserve == "state" and is_unitary(program) and not result.infidelity:
        state = made[()].reshape(wanted[()].size, -1)[:, 0]
        assert np.linalg.norm(result.global_phase * state - wanted[()].ravel()) <= EXACT
    return result


def test_oracle_agrees_with_cirq():
    program = random_program(6, ["measure", "control", "reset"])
    run = branches(program.all_operations(), sorted(program.all_qubits()))
    records = cirq.Simulator(seed=0).run(program, repetitions=200).records
    seen = [
        tuple(sorted((key, tuple(map(tuple, bits[i].tolist()))) for key, bits in records.items()))
        for i in range(200)
    ]
    assert len(run) > 2
    assert set(seen) <= set(run)
    for record, tensor in run.items():
        assert seen.count(record) / 200 == pytest.approx(np.vdot(tensor, tensor).real, abs=0.1)


@pytest.mark.parametrize("target", TARGETS)
@given(seed=seeds, effort=EFFORTS)
def test_state_with_its_phase(target, seed, effort):
    checked(without_measurements(random_program(seed)), target, preserve="state", effort=effort)


@pytest.mark.parametrize("target", TARGETS)
@given(seed=seeds, effort=EFFORTS)
def test_final_measurements(target, seed, effort):
    program = random_program(seed)
    most = compile_circuit(program, target, effort=effort).two_qubit_count
    for preserve in MODES:
        assert checked(program, target, preserve=preserve, effort=effort).two_qubit_count <= most


@given(seeds)
def test_state_before_final_measurements(seed):
    gates = without_measurements(random_program(seed))
    result = compile_circuit(measured(gates), preserve="state", effort="fast")
    ends = [result.final_map[qubit] for qubit in sorted(gates.all_qubits())]
    made = without_measurements(result.circuit).final_state_vector(qubit_order=ends, dtype=complex)
    wanted = gates.final_state_vector(dtype=complex)
    assert np.linalg.norm(result.global_phase * made - wanted) <= EXACT


@pytest.mark.parametrize(
    ("target", "events"),
    [
        ("cz", ["measure", "control", "reset", "prepare"]),
        slow("cz", ["measure", "control"]),
        slow("cz", ["reset", "prepare"]),
        slow("willow_pink", ["measure", "reset", "prepare"]),
    ],
)
@given(seed=seeds, effort=EFFORTS)
def test_events_in_the_course(target, events, seed, effort):
    program = random_program(seed, events)
    most = compile_circuit(program, target, effort=effort).two_qubit_count
    for preserve in MODES:
        assert checked(program, target, preserve=preserve, effort=effort).two_qubit_count <= most


@given(seed=seeds, preserve=st.sampled_from(MODES))
def test_toffolis_between_hadamards(seed, preserve):
    """A Toffoli may be made with wrong signs, which the last Hadamards would bring out."""
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(6)
    gates = [cirq.TOFFOLI] * 4 + [cirq.CNOT, cirq.CNOT, cirq.X, cirq.H, cirq.ResetChannel()]
    chosen = [pick(rng, gates) for _ in range(rng.integers(2, 8))]
    ops = [gate.on(*some(rng, qubits, gate.num_qubits())) for gate in chosen]
    program = cirq.Circuit(
        (pick(rng, [cirq.H, cirq.H, cirq.X, cirq.I]).on(qubit) for qubit in qubits),
        ops,
        (op for op in ops[-2::-1] if rng.random() < 0.5),
        cirq.H.on_each(some(rng, qubits, rng.integers(7))),
        cirq.measure(*some(rng, qubits, rng.integers(1, 7)), key="m"),
    )
    checked(program, preserve=preserve, effort="fast")


@pytest.mark.parametrize("target", slow_except(["cz", "willow_pink"], "cz"))
@given(seed=seeds, preserve=st.sampled_from(MODES))
def test_symbols(target, seed, preserve):
    program = random_program(seed, ["measure", "reset"] * (seed % 2), has_symbols=True)
    checked(program, target, preserve=preserve, effort="fast")


@pytest.mark.slow
@pytest.mark.parametrize("target", ["cz", "willow_pink"])
@given(seed=seeds, preserve=st.sampled_from(MODES))
def test_ancillas(target, seed, preserve):
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(7)
    last, *controls = some(rng, qubits, 7)
    program = cirq.Circuit(
        (pick(rng, [cirq.H, cirq.H, cirq.Y**0.7, cirq.X]).on(qubit) for qubit in controls),
        pick(rng, [cirq.X, cirq.Y**0.3]).on(last).controlled_by(*controls),
        random_program(seed),
    )
    result = checked(program, target, preserve=preserve, effort="fast", ancillas=1)
    assert len(result.ancillas) == 1
    if preserve == "state":
        for tensor in runs(program, result)[1].values():
            assert np.linalg.norm(tensor.reshape(2**7, 2, -1)[:, 1]) <= EXACT


@pytest.mark.parametrize("target", TARGETS)
@given(seed=seeds, preserve=st.sampled_from(MODES), budget=st.sampled_from([1e-6, 1e-3, 0.05]))
def test_budget(target, seed, preserve, budget):
    program = random_program(seed, ["measure", "reset"] * (target == "cz" and seed % 2))
    if preserve == "state" and seed % 2 == 0:
        program = without_measurements(program)
    options = {"effort": "fast", "max_infidelity": budget}
    result = checked(program, target, preserve=preserve, **options)
    assert result.two_qubit_count <= compile_circuit(program, target, **options).two_qubit_count


@pytest.mark.parametrize("preserve", MODES)
@pytest.mark.parametrize("program", [ring_ansatz(6, 2), ising(6, 2, True)], ids=["ansatz", "ising"])
def test_layered_programs(program, preserve):
    checked(measured(program), "willow_pink", preserve=preserve, effort="fast")


def test_outcomes_need_a_measurement():
    with pytest.raises(ValueError, match="measures nothing"):
        compile_circuit(ising(3, 1, False), preserve="outcomes")


@pytest.mark.parametrize("preserve", ["all", "State", None, True, ["state"]])
def test_unknown_preserve(preserve):
    with pytest.raises(ValueError, match=r"Unknown preserve .* unitary, state, outcomes"):
        compile_circuit(measured(ising(3, 1, False)), preserve=preserve)


def wide_clifford(seed):
    rng = np.random.default_rng(seed)
    qubits = cirq.LineQubit.range(rng.integers(40, 50))
    gates = [cirq.H, cirq.H, cirq.S, cirq.X, cirq.CNOT, cirq.CNOT, cirq.CZ, cirq.SWAP]
    circuit = cirq.Circuit()
    for i in range(rng.integers(100, 400)):
        gate = pick(rng, gates)
        if rng.random() < 0.08:
            gate = pick(rng, [cirq.ResetChannel(), cirq.MeasurementGate(1, f"m{i}")])
        start = rng.integers(len(qubits) - 3)
        circuit.append(gate.on(*some(rng, qubits[start : start + 4], gate.num_qubits())))
    return circuit + cirq.measure(*some(rng, qubits, rng.integers(10, 50)), key="end")


def support(circuit):
    """The outcomes of a Clifford circuit are uniform on an affine space. This is its reduced basis.

    A first bit of 1 makes that space linear. 100 more samples than bits span it almost surely.
    """
    index = {qubit: i for i, qubit in enumerate(sorted(circuit.all_qubits()))}
    program, labels = stim.Circuit(), []
    for op in circuit.all_operations():
        wires = [index[qubit] for qubit in op.qubits]
        if cirq.is_measurement(op):
            flips = zip(wires, op.gate.full_invert_mask(), strict=True)
            program.append("M", [stim.target_inv(wire) if flip else wire for wire, flip in flips])
            labels += [(op.gate.key, i) for i in range(len(wires))]
        elif isinstance(op.gate, cirq.ResetChannel):
            program.append("R", wires)
        else:
            assert cirq.has_stabilizer_effect(op)
            tableau = stim.Tableau.from_unitary_matrix(cirq.unitary(op), endian="big")
            for step in tableau.to_circuit():
                program.append(step.name, [wires[own.value] for own in step.targets_copy()])
    order = sorted(range(len(labels)), key=labels.__getitem__)
    basis = []
    for bits in program.compile_sampler(seed=0).sample(len(labels) + 100)[:, order]:
        row = cirq.big_endian_bits_to_int([1, *bits])
        for other in basis:
            row = min(row, row ^ other)
        if row:
            basis = [min(other, other ^ row) for other in basis] + [row]
    return sorted(labels), sorted(basis)


@pytest.mark.parametrize(
    ("target", "preserve"),
    [("cz", "outcomes"), slow("cz", "state"), slow("willow_pink", "outcomes")],
)
@given(seed=seeds)
def test_wide_clifford_programs(target, preserve, seed):
    program = wide_clifford(seed)
    result = compile_circuit(program, target, preserve=preserve, effort="fast")
    assert support(result.circuit) == support(program)


def with_noise(circuit):
    noisy = stim.Circuit()
    for step in circuit.flattened():
        gate = stim.gate_data(step.name)
        for group in step.target_groups() if gate.is_unitary and gate.is_two_qubit_gate else ():
            noisy.append(step.name, group)
            noisy.append("DEPOLARIZE2", group, 1e-3)
        if gate.produces_measurements:
            noisy.append("X_ERROR", step.targets_copy(), 1e-3)
        if not (gate.is_unitary and gate.is_two_qubit_gate):
            noisy.append(step)
    return noisy


@pytest.mark.parametrize(("basis", "distance"), [("z", 3), ("x", 3), slow("z", 5)])
def test_default_keeps_the_surface_code(basis, distance):
    code = stim.Circuit.generated(
        f"surface_code:rotated_memory_{basis}", distance=distance, rounds=distance
    )
    result = compile_circuit(stimcirq.stim_circuit_to_cirq_circuit(code, flatten=True))
    assert result.two_qubit_count == 4 * distance**2 * (distance - 1)
    noisy = with_noise(stimcirq.cirq_circuit_to_stim_circuit(result.circuit))
    assert len(noisy.shortest_graphlike_error()) == distance

"""The closed form on gate sets and devices, judged by the vendors' own code."""

import itertools
import sys
from pathlib import Path

import cirq
import cirq_aqt
import cirq_google
import cirq_ionq
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.matrices import haar, nudged, structured
from cirq_zxz import synthesize
from tests.oracle import checked, device_file, graph_file, interaction, seeds
from tests.slow import slow_except

GOOGLE = ["rainbow", "weber", "willow_pink"]
GATE_SETS = {
    "cz": cirq.CZ,
    "cnot": cirq.CNOT,
    "sqrt_iswap": cirq.SQRT_ISWAP,
    "iswap": cirq.ISWAP,
    "sycamore": cirq_google.SYC,
}
ALL = [*GATE_SETS, "ms", *GOOGLE, "ionq_aria", "ionq_forte", "aqt"]
google_device = cirq_google.engine.create_device_from_processor_id


def entanglers(result):
    return [op.gate for op in result.circuit.all_operations() if len(op.qubits) == 2]


@pytest.mark.parametrize(
    ("target", "entangler", "most"),
    [
        ("cz", None, (19, 95, 423)),
        ("cnot", None, (19, 95, 423)),
        ("ms", None, (19, 95, 423)),
        ("ionq_aria", None, (19, 95, 423)),
        ("ionq_forte", None, (19, 95, 423)),
        ("aqt", None, (19, 95, 423)),
        ("sqrt_iswap", None, (29, 157, 717)),
        ("sycamore", None, (33, 173, 781)),
        ("willow_pink", None, (25, 126, 580)),
        ("rainbow", "sqrt_iswap", (31, 165, 780)),
        ("weber", "sycamore", (40, 205, 940)),
    ],
)
def test_closed_form_counts(target, entangler, most):
    for n, limit in zip((3, 4, 5), most, strict=True):
        assert checked(haar(n), target, effort="fast", entangler=entangler).two_qubit_count <= limit


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The circuit is too long")
def test_six_and_seven_qubits_on_a_grid():
    assert checked(haar(6), "willow_pink", effort="fast").two_qubit_count <= 2450
    assert synthesize(haar(7), "willow_pink").two_qubit_count <= 10_000


@pytest.mark.slow
@pytest.mark.parametrize("target", ["sycamore", "ionq_aria"])
def test_rounding_of_equal_blocks_does_not_add_up(target):
    result = checked(haar(6), target, effort="fast")
    unitary = result.global_phase * result.circuit.unitary(result.qubits)
    assert np.linalg.norm(unitary - haar(6), 2) <= 2e-12


@pytest.mark.parametrize("target", slow_except(ALL, "cz"))
def test_structured_and_nearly_structured_matrices(target):
    for matrix in [haar(1), np.eye(2), *structured(3).values()]:
        checked(matrix, target, effort="fast")
        checked(nudged(matrix, 1e-9), target, effort="fast")


@pytest.mark.parametrize("target", GATE_SETS)
def test_gate_sets_use_their_own_gate(target):
    assert set(entanglers(checked(haar(3), target, effort="fast"))) == {GATE_SETS[target]}


edges = st.sampled_from([*(np.arange(7) * np.pi / 24), np.pi / 16, 0.1])
noise = st.sampled_from([0, 0, 1e-15, -1e-13, 1e-12, -1e-10, 1e-8, -1e-5])
coordinate = st.builds(lambda a, b: a + b, edges, noise)


@pytest.mark.parametrize(
    ("target", "most"), [("sqrt_iswap", 3), ("iswap", 3), ("ms", 3), ("sycamore", 4)]
)
@given(coordinate, coordinate, coordinate, seeds)
def test_two_qubit_blocks_at_the_faces_of_the_weyl_chamber(target, most, x, y, z, seed):
    assert checked(interaction(x, y, z, seed), target).two_qubit_count <= most


@pytest.mark.parametrize(
    ("gate", "target", "count"),
    [
        (cirq_google.SYC, "sycamore", 1),
        (cirq.CZ, "sycamore", 2),
        (cirq.SWAP, "sycamore", 3),
        (cirq.MatrixGate(haar(2)), "sycamore", 3),
        (cirq.MatrixGate(interaction(0.1, 0.05, 0.01, 0)), "sycamore", 4),
        (cirq.SQRT_ISWAP_INV, "sqrt_iswap", 1),
        (cirq.ISWAP, "sqrt_iswap", 2),
        (cirq.SWAP, "sqrt_iswap", 3),
        (cirq.CZ**0.1, "ms", 1),
        (cirq.ISWAP**-0.2, "ms", 2),
    ],
)
def test_two_qubit_minimum(gate, target, count):
    assert checked(cirq.unitary(gate), target).two_qubit_count == count


@pytest.mark.parametrize("target", [*GATE_SETS, "ms"])
def test_native_gate_gets_no_one_qubit_gates_around_it(target):
    gate = GATE_SETS.get(target, cirq.ms(0.3))
    (op,) = checked(cirq.unitary(gate), target).circuit.all_operations()
    assert cirq.approx_eq(op.gate, gate)


def test_iswap_just_outside_the_two_gate_region():
    for seed in range(20):
        assert (
            checked(interaction(np.pi / 4, np.pi / 4, 1e-16, seed), "sqrt_iswap").two_qubit_count
            == 2
        )


@pytest.mark.parametrize("effort", ["fast", "best"])
def test_ms_angles_are_in_range(effort):
    for target in ("ms", "aqt"):
        assert all(
            0 < g.exponent <= 0.5 for g in entanglers(checked(haar(3), target, effort=effort))
        )
    assert all(
        0 < g.theta <= 0.25 for g in entanglers(checked(haar(3), "ionq_aria", effort=effort))
    )


@pytest.mark.parametrize("name", GOOGLE)
@pytest.mark.parametrize("effort", ["fast", "best"])
def test_google_accepts_and_runs_it(name, effort):
    result = checked(haar(3), name, effort=effort)
    circuit = result.circuit + cirq.measure(*result.qubits, key="m")
    google_device(name).validate_circuit(circuit)
    serializer = cirq_google.CircuitSerializer()
    restored = serializer.deserialize(serializer.serialize(result.circuit))
    assert cirq.allclose_up_to_global_phase(restored.unitary(result.qubits), haar(3), atol=1e-4)

    errors = cirq_google.engine.load_device_noise_properties(name).gate_pauli_errors
    for op in result.circuit.all_operations():
        assert cirq.OpIdentifier(type(op.gate), *op.qubits) in errors
    engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine(
        name, simulator_class=cirq.DensityMatrixSimulator, seed=0
    )
    counts = engine.get_sampler(name).run(circuit, repetitions=2000).histogram(key="m")
    overlap = sum(np.sqrt(counts[k] / 2000) * abs(haar(3)[k, 0]) for k in range(8))
    assert overlap > 0.9


def test_default_entangler_is_a_calibrated_one():
    for name in ("rainbow", "weber"):
        default = checked(haar(3), name)
        assert default.entangler == {"rainbow": "sycamore", "weber": "sqrt_iswap"}[name]
        assert default.estimated_fidelity > 0.8
        assert checked(haar(3), name, entangler="cz").estimated_fidelity is None
        assert checked(haar(2), google_device(name)).entangler != "cz"


def test_best_patch_is_chosen():
    device, best = google_device("willow_pink"), checked(haar(2), "willow_pink")
    pairs = sorted(map(sorted, device.metadata.qubit_pairs))[::6]
    others = [synthesize(haar(2), "willow_pink", qubits=pair).estimated_fidelity for pair in pairs]
    assert best.estimated_fidelity > np.quantile(others, 0.9)


@pytest.mark.parametrize("effort", ["fast", "best"])
@pytest.mark.parametrize("cells", [[(4, 4), (4, 6), (4, 5)], [(5, 5), (4, 4), (4, 5), (4, 6)]])
def test_given_qubits_keep_their_order(cells, effort):
    qubits = [cirq.GridQubit(*cell) for cell in cells]
    for matrix in (haar(len(cells)), structured(len(cells))["multiplexor"]):
        result = checked(matrix, "willow_pink", qubits=qubits, effort=effort)
        assert list(result.qubits) == qubits
        google_device("willow_pink").validate_circuit(result.circuit)


def test_ionq_sees_a_native_circuit_with_one_pulse_a_slot():
    result = checked(haar(3), "ionq_aria")
    circuit = result.circuit + cirq.measure(*result.qubits, key="m")
    assert cirq_ionq.Serializer().serialize_single_circuit(circuit).input["gateset"] == "native"
    assert len(list(result.circuit.all_operations())) <= 3 * result.two_qubit_count + 3 * 3


@pytest.mark.parametrize(
    ("gates", "pulses"),
    [
        ([cirq.I], 0),
        ([cirq.X, cirq.T], 1),
        ([cirq.Y**-0.5], 1),
        ([cirq.T], 2),
        ([cirq.H], 2),
        ([cirq_ionq.GPI2Gate(phi=0.1), cirq_ionq.GPI2Gate(phi=0.4)], 2),
        ([cirq.MatrixGate(haar(1))], 3),
    ],
)
def test_ionq_one_qubit_gates_take_the_fewest_pulses(gates, pulses):
    matrix = cirq.Circuit(gate(cirq.q(0)) for gate in gates).unitary()
    assert len(checked(matrix, "ionq_aria").circuit) == pulses


def test_aqt_accepts_and_runs_it():
    result = checked(haar(3), "aqt")
    cirq_aqt.aqt_device.get_aqt_device(3)[0].validate_circuit(result.circuit)
    pulses = [
        op.gate
        for op in result.circuit.all_operations()
        if isinstance(op.gate, cirq.PhasedXPowGate)
    ]
    assert len(pulses) <= 2 * result.two_qubit_count + 3
    assert all(0 < pulse.exponent <= 1 for pulse in pulses)
    sampler = cirq_aqt.AQTSamplerLocalSimulator(simulate_ideal=True)
    counts = sampler.run(result.circuit, repetitions=2000).histogram(key="m")
    assert sum(np.sqrt(counts[k] / 2000) * abs(haar(3)[k, 0]) for k in range(8)) > 0.98


class Ring(cirq.Device):
    def __init__(self, *gates):
        self.gates = cirq.Gateset(*gates)

    @property
    def metadata(self):
        qubits = cirq.NamedQubit.range(5, prefix="r")
        return cirq.DeviceMetadata(qubits, nx.cycle_graph(qubits))

    def validate_operation(self, operation):
        if operation not in self.gates:
            raise ValueError("unsupported")


@pytest.mark.parametrize(
    "device",
    [
        google_device("weber"),
        cirq_aqt.aqt_device.get_aqt_device(4)[0],
        cirq_ionq.IonQAPIDevice(4),
        Ring(cirq.SQRT_ISWAP_INV, cirq.PhasedXPowGate, cirq.ZPowGate),
        Ring(cirq.CZ, cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate),
    ],
    ids=lambda device: type(device).__name__,
)
def test_any_cirq_device(device):
    graph = nx.Graph(device.metadata.nx_graph)
    for matrix in (haar(4), structured(4)["qft"]):
        circuit = checked(matrix, device, effort="fast").circuit
        device.validate_circuit(circuit)
        assert all(
            graph.has_edge(*op.qubits) for op in circuit.all_operations() if len(op.qubits) > 1
        )


SPECIFICATIONS = Path(cirq_google.__file__).parent / "devices" / "specifications"


def test_device_specification_file():
    path = next(SPECIFICATIONS.glob("rainbow*for_grid_device.proto.txt"))
    google_device("rainbow").validate_circuit(checked(haar(3), str(path)).circuit)


def test_summary():
    result = checked(haar(3), "willow_pink")
    assert 0.9 < result.estimated_fidelity < 1
    assert result.depth == len(result.circuit)
    assert f"14 two-qubit gates (cz), depth {result.depth}, estimated fidelity 0.9" in str(result)


def test_two_qubit_depth():
    result = checked(haar(4), "cz", effort="fast")
    layers = cirq.Circuit(op for op in result.circuit.all_operations() if len(op.qubits) == 2)
    assert result.two_qubit_depth == len(layers) < result.two_qubit_count
    assert f"two-qubit depth {len(layers)}\n" in str(result)
    assert synthesize(haar(1)).two_qubit_depth == 0


G = cirq.GridQubit


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("willow", {}, "Unknown target 'willow'.*aqt.*willow_pink"),
        (7, {}, "Unknown target"),
        ("willow_pink", {"entangler": "sycamore"}, "no entangler 'sycamore'. Choose from: cz"),
        ("cz", {"effort": "max"}, "auto, fast, best"),
        ("cz", {"seed": None}, "seed must be"),
        ("cz", {"qubits": [0, 1]}, "Cirq qubits"),
        ("cz", {"qubits": cirq.LineQid.range(2, dimension=3)}, "qudit"),
        ("weber", {"qubits": [G(4, 4)]}, "2 qubits are needed, but 1"),
        ("weber", {"qubits": [G(4, 4), G(4, 4)]}, "repeated"),
        ("weber", {"qubits": [G(4, 4), G(40, 4)]}, r"GridQubit\(40, 4\) is not on weber"),
        ("weber", {"qubits": [G(4, 4), G(4, 6)]}, "not connected"),
        (cirq_aqt.aqt_device.get_aqt_device(1)[0], {}, "has only 1 connected"),
        (cirq.UNCONSTRAINED_DEVICE, {}, "no metadata"),
        (Ring(cirq.SWAP, cirq.PhasedXZGate), {}, "no gate set that is supported"),
        (next(SPECIFICATIONS.glob("weber*spec.proto.txt")), {}, "valid_gates"),
        (Path(__file__), {}, "not a valid DeviceSpecification"),
    ],
)
def test_bad_request(target, options, message):
    with pytest.raises(ValueError, match=message):
        synthesize(haar(2), target, **options)


@pytest.mark.parametrize(
    ("extra", "line"), [("ionq", 'one_qubit_gates = "gpi"'), ("aqt", 'vendor = "aqt"')]
)
def test_missing_extra_is_named(extra, line, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, f"cirq_{extra}", None)
    path = device_file(tmp_path, f'entangler = "ms"\nqubits = 4\n{line}')
    with pytest.raises(ImportError, match=rf"cirq-zxz\[{extra}\]"):
        synthesize(haar(1), path)


@given(st.integers(3, 5), seeds, st.sampled_from(["cz", "sqrt_iswap", "sycamore", "ms"]), st.data())
def test_any_connected_graph(tmp_path_factory, n, seed, entangler, data):
    graph = nx.random_labeled_tree(n, seed=seed)
    graph.add_edges_from(
        data.draw(st.lists(st.sampled_from([*itertools.combinations(range(n), 2)]), max_size=2))
    )
    path = graph_file(tmp_path_factory.mktemp("graph"), graph, entangler)
    matrix = data.draw(st.sampled_from([haar(n, seed), *structured(n).values()]))
    result = checked(matrix, path, qubits=cirq.LineQubit.range(n), effort="fast")
    for op in result.circuit.all_operations():
        assert len(op.qubits) == 1 or graph.has_edge(*(qubit.x for qubit in op.qubits))

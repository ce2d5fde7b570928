"""Users' own device files."""

import cirq
import pytest

from benchmarks.matrices import haar
from cirq_zxz import compile_circuit, synthesize
from tests import DATA
from tests.oracle import checked, device_file, samples

PINNED = DATA / "device.toml"


def test_pinned_file_opens_whole():
    result = checked(haar(3), PINNED)
    assert set(result.qubits) == set(cirq.GridQubit.rect(1, 3))
    assert result.entangler == "sqrt_iswap"
    singles = len(list(result.circuit.all_operations())) - result.two_qubit_count
    assert result.estimated_fidelity == pytest.approx(0.99**result.two_qubit_count * 0.999**singles)
    assert checked(haar(3), PINNED, entangler="cz").two_qubit_count == 14


def test_pinned_file_with_limits_opens_whole():
    with pytest.warns(UserWarning, match=r"operations, and the limit is 20 and lasts .* is 1 µs"):
        result = checked(haar(3), PINNED.with_name("device_limits.toml"))
    gates = [op.gate for op in result.circuit.all_operations() if len(op.qubits) == 2]
    assert len(gates) == 11
    assert all(isinstance(gate, cirq.ZZPowGate) and 0 < gate.exponent <= 0.5 for gate in gates)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_file_as_other_systems_save_it(tmp_path, encoding, line_end):
    path = tmp_path / "DEVICE.TOML"
    path.write_bytes(("# café\n" + PINNED.read_text()).replace("\n", line_end).encode(encoding))
    assert synthesize(haar(2), path).circuit == synthesize(haar(2), PINNED).circuit


def test_largest_connected_part_is_used(tmp_path):
    path = device_file(tmp_path, 'entangler = "cz"\nqubits = 6\ncouplings = [[0,1], [3,4], [4,5]]')
    for matrix in (haar(3), cirq.unitary(cirq.CCZ)):
        assert set(checked(matrix, path, effort="fast").qubits) == set(cirq.LineQubit.range(3, 6))
    with pytest.raises(ValueError, match="only 3 connected"):
        synthesize(haar(4), path)


def test_all_to_all_device_with_errors_uses_its_best_qubits(tmp_path):
    text = 'entangler = "ms"\nqubits = [2, 5, 7]\nerrors.two_qubit = [0.1, 0.1, 0.01]'
    assert checked(haar(2), device_file(tmp_path, text)).qubits == (cirq.q(5), cirq.q(7))


def test_ms_with_phased_x_is_not_aqt(tmp_path):
    path = device_file(tmp_path, 'entangler = "ms"\none_qubit_gates = "phased_x"\nqubits = 2')
    a, b = cirq.LineQubit.range(2)
    program = cirq.Circuit(
        cirq.X(a), cirq.measure(a, key="m"), cirq.CNOT(a, b), cirq.measure(a, b, key="end")
    )
    result = compile_circuit(program, path)
    assert samples(result.circuit) == samples(program)
    assert "AQT" not in str(result)


CZ = 'entangler = "cz"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("qubits = 2", "'entangler' is missing"),
        ('entangler = "ecr"', "'entangler' is 'ecr'.*sycamore"),
        ("entangler = []", "'entangler'"),
        (CZ + "format = 2", "'format'"),
        (CZ + "qbits = 2", "'qbits' is unknown; write 'qubits'"),
        (CZ + "qubits = 0", "'qubits'"),
        (CZ + "qubits = true", "'qubits'"),
        (CZ + "qubits = 1000000000", "'qubits'"),
        (CZ + "qubits = [0, 0]", "'qubits'"),
        (CZ + "qubits = [0, [1, 1]]", "'qubits'"),
        (CZ + 'qubits = ["a"]', "'qubits' has 'a'"),
        (CZ + "couplings = [[0, 1]]", "'qubits' is missing"),
        (CZ + "qubits = 2\ncouplings = [[0, 2]]", r"'couplings' has \[0, 2\]"),
        (CZ + "qubits = 2\ncouplings = [[1, 1]]", "'couplings'"),
        (CZ + "qubits = 2\ncouplings = [0, 1]", "'couplings'"),
        (CZ + "qubits = 2\ncouplings = [[0, 1], [1, 0]]", "'couplings'.*twice"),
        (CZ + 'qubits = 2\ncouplings = "line"', "'couplings'"),
        (CZ + "qubits = 2\nerrors = 0.1", "'errors'"),
        (CZ + "qubits = 2\nerrors.two_qubit = 1.5", "'errors.two_qubit'"),
        (CZ + "qubits = 2\nerrors.one_qubit = nan", "'errors.one_qubit'"),
        (CZ + "qubits = 2\nerrors.readout = [0.1]", "'errors.readout'.*list of 2"),
        (CZ + "qubits = 2\nerrors.t1 = 0.1", "'errors.t1' is unknown"),
        (CZ + 'qubits = 2\none_qubit_gates = "gpi"', "'entangler' must be \"ms\""),
        ('vendor = "google"\nprocessor = "x"', "'processor'.*weber"),
        (CZ + "limits.operations = 0", "'limits.operations' must be a positive"),
        (CZ + "limits.depth = 9", "'limits.depth' is unknown"),
        (CZ + "nanoseconds.two_qubit = 9", "'qubits' is missing"),
        (CZ + f'qubits = ["{"a" * 9999}"]', r"'qubits' has 'a{90,100}\.\.\., but"),
        ("entangler = cz", "not valid TOML.*line 1"),
    ],
)
def test_mistake_names_the_file_and_the_key(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"device.toml.*{message}"):
        synthesize(haar(1), device_file(tmp_path, text))

"""The plugin, through Qiskit's `transpile` and judged by its `Operator`."""

import subprocess
import sys

import numpy as np
import pytest
import qiskit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import UnitarySynthesis

from benchmarks.matrices import haar, structured
from benchmarks.peers import qiskit_count
from tests.slow import slow

BASIS = {"basis_gates": ["cz", "u"]}


def transpiled(matrix, config=None, wires=None, **options):
    """The two-qubit gates, and how far the circuit is from the matrix, with the phase."""
    circuit = qiskit.QuantumCircuit(len(matrix).bit_length() - 1)
    circuit.unitary(matrix, wires or circuit.qubits)
    result = qiskit.transpile(
        circuit,
        unitary_synthesis_method="zxz",
        unitary_synthesis_plugin_config=config,
        seed_transpiler=0,
        **options,
    )
    wanted = qiskit.QuantumCircuit(result.num_qubits).compose(circuit)
    error = np.linalg.norm(Operator.from_circuit(result).data - Operator(wanted).data, 2)
    return qiskit_count(result), error


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("couplings", [None, CouplingMap.from_ring(5)], ids=["all", "ring"])
def test_three_qubits(level, couplings):
    options = {"optimization_level": level, "coupling_map": couplings, **BASIS}
    count, error = transpiled(haar(3), **options)
    assert count == 14
    assert error < 1e-10


def test_four_qubits_in_any_order_on_a_backend():
    backend = GenericBackendV2(6, coupling_map=CouplingMap.from_grid(2, 3), seed=0)
    count, error = transpiled(haar(4), wires=[2, 0, 3, 1], backend=backend)
    assert count <= 62
    assert error < 1e-9


@pytest.mark.parametrize(("n", "gates"), [(4, 61), (5, 252)])
def test_counts_on_a_backend_are_at_the_floor(n, gates):
    backend = GenericBackendV2(5, coupling_map=CouplingMap.from_line(5), seed=0)
    count, error = transpiled(haar(n), backend=backend)
    assert count == gates
    assert error < 1e-9


def test_structure_needs_no_line_without_a_coupling_map():
    count, error = transpiled(dict(structured(4))["qft"], {"effort": "fast"}, **BASIS)
    assert count <= 18
    assert error < 1e-10


@pytest.mark.parametrize(("n", "gates"), [(3, 11), slow(4, 49)])
def test_rzz_is_used_where_the_backend_has_it(n, gates):
    count, error = transpiled(haar(n), basis_gates=["cz", "rzz", "u"])
    assert count <= gates
    assert error < 1e-9


@pytest.mark.parametrize("wires", [[1, 0, 2], [2, 1, 0], [1, 3, 2]])
def test_as_a_pass_on_physical_qubits_it_keeps_to_their_couplings(wires):
    circuit, line = qiskit.QuantumCircuit(4), CouplingMap.from_line(4)
    circuit.unitary(haar(3), wires)
    result = UnitarySynthesis(**BASIS, coupling_map=line, method="zxz")(circuit)
    pairs = [[result.find_bit(q).index for q in op.qubits] for op in result if op.name == "cz"]
    assert len(pairs) == 14
    assert all(line.distance(*pair) == 1 for pair in pairs)
    assert Operator(result) == Operator(circuit)


def test_config():
    assert transpiled(haar(3), {"effort": "fast", "seed": 1}, **BASIS)[0] == 19
    count, error = transpiled(haar(3), {"max_infidelity": 1e-2}, **BASIS)
    assert count < 14
    assert 0 < error < 0.3


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"efort": 1}, "no option 'efort'"),
        ({"effort": 1}, "effort"),
        ({"max_infidelity": "device"}, "number"),
    ],
)
def test_bad_config(config, message):
    with pytest.raises(ValueError, match=message):
        transpiled(haar(3), config, **BASIS)


@pytest.mark.slow
def test_loading_the_plugin_imports_neither_cirq_nor_numba():
    code = (
        "import sys\n"
        "from qiskit.transpiler.passes.synthesis import unitary_synthesis_plugin_names\n"
        "assert 'zxz' in unitary_synthesis_plugin_names()\n"
        "assert not {'cirq', 'numba', 'cirq_zxz._core'} & set(sys.modules)\n"
        "import qiskit, qiskit.quantum_info\n"
        "circuit = qiskit.QuantumCircuit(3)\n"
        "circuit.unitary(qiskit.quantum_info.random_unitary(8, seed=0), range(3))\n"
        "qiskit.transpile(circuit, basis_gates=['cz', 'u'], unitary_synthesis_method='zxz')\n"
        "assert 'cirq_zxz._core' in sys.modules and 'cirq' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

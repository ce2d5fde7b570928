"""A Qiskit circuit on a heavy-hex backend, beside Qiskit's own level 3. It needs Qiskit."""

import qiskit
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import cirq_zxz

couplings = CouplingMap.from_heavy_hex(3)
backend = GenericBackendV2(
    couplings.size(), ["cz", "rz", "sx", "x"], coupling_map=couplings, seed=0
)

# Adds the register a to the register b: 3 + 2.
a, b, carry = (
    qiskit.QuantumRegister(3, "a"),
    qiskit.QuantumRegister(3, "b"),
    qiskit.QuantumRegister(1, "carry"),
)
circuit = qiskit.QuantumCircuit(a, b, carry, qiskit.ClassicalRegister(3, "sum"))
circuit.x([a[0], a[1], b[1]])
circuit.compose(qiskit.synthesis.adder_ripple_c04(3, kind="fixed"), inplace=True)
circuit.measure(b, range(3))

ours = cirq_zxz.qiskit_pass_manager(backend).run(circuit)
theirs = qiskit.transpile(circuit, backend, optimization_level=3, seed_transpiler=0)
print(f"{ours.count_ops()['cz']} CZ, where level 3 takes {theirs.count_ops()['cz']}")
print("sum:", BasicSimulator().run(ours, shots=10).result().get_counts())

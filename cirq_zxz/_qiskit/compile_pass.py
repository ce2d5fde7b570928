"""The Qiskit pass that shortens, places and routes, and its place among Qiskit's own."""

import contextlib
import math
from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    PassManager,
    StagedPassManager,
    TransformationPass,
)
from qiskit.transpiler import Target as QiskitTarget

from cirq_zxz._core.preserve import Preserve
from cirq_zxz._qiskit.backends import Backend
from cirq_zxz._qiskit.layouts import checked_places
from cirq_zxz._qiskit.reader import Reader
from cirq_zxz._qiskit.routes import Options, on_backend, preset

_PHASE = "cirq_zxz_phase"


class CompileProgram(TransformationPass):
    def __init__(self, backend: Any, options: Options) -> None:
        super().__init__()
        self._target = backend if isinstance(backend, QiskitTarget) else backend.target
        self._options = options

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        source, options = dag_to_circuit(dag, copy_operations=False), self._options
        size = self._target.num_qubits or source.num_qubits
        if source.num_qubits > size:
            raise ValueError(
                f"The circuit has {source.num_qubits} qubits, but the backend has only {size}. "
                "Choose a larger backend."
            )
        backend = Backend(self._target)
        places = checked_places(options.initial_layout, source, size)
        reader = Reader(source, options.infidelity != 0)
        circuit, layout, phases, outcome = on_backend(reader, backend, options, places)
        layout.write_into_property_set(self.property_set)
        # A mean over all inputs says only roughly what happens after unknown instructions.
        is_rough = reader.unknown and outcome.infidelity and options.preserve is Preserve.UNITARY
        self.property_set["infidelity"] = outcome.infidelity
        self.property_set["infidelity_kind"] = "estimate" if is_rough else outcome.infidelity_kind
        self.property_set[_PHASE] = phases
        return circuit_to_dag(circuit, copy_operations=False)


class RestorePhase(TransformationPass):
    """Adds the global phase last, since Qiskit's stages would copy a long one at every gate."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        dag.global_phase = sum(self.property_set[_PHASE], dag.global_phase)
        # Qiskit cannot hash a negative phase whose parameters have all cancelled.
        with contextlib.suppress(AttributeError, TypeError):
            dag.global_phase -= dag.global_phase.numeric(strict=False) // math.tau * math.tau
        return dag


def with_qiskit_stages(backend: Any, options: Options) -> StagedPassManager:
    """Our pass, and then those of Qiskit's level 1, which translate and merge one-qubit gates."""
    manager = preset(1, backend, options.seed)
    manager.pre_init = manager.init = manager.routing = None
    manager.layout = PassManager([CompileProgram(backend, options)])
    manager.post_optimization = PassManager([RestorePhase()])
    return manager

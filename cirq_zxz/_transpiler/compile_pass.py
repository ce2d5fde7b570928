"""The Qiskit pass that shortens, places and routes, and its place among Qiskit's own."""

from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import (
    PassManager,
    StagedPassManager,
    Target,
    TransformationPass,
    TranspileLayout,
    generate_preset_pass_manager,
)

from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.request import Request
from cirq_zxz._compile.compiler import Compiler
from cirq_zxz._core import tolerances
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._core.program.settings import Settings
from cirq_zxz._emit.moments import circuit_of
from cirq_zxz._emit.native_gates import PARTIAL_CZ
from cirq_zxz._targets.warning import warn
from cirq_zxz._transpiler.backends import target_of
from cirq_zxz._transpiler.gates import UnsupportedError
from cirq_zxz._transpiler.reader import Reader
from cirq_zxz._transpiler.writer import to_qiskit


class CompileProgram(TransformationPass):
    def __init__(
        self, backend: Any, effort: Effort, seed: int, infidelity: float | None, preserve: Preserve
    ) -> None:
        super().__init__()
        self.seed = seed
        self._target = backend if isinstance(backend, Target) else backend.target
        self._effort, self._infidelity, self._preserve = effort, infidelity, preserve

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        source = dag_to_circuit(dag, copy_operations=False)
        try:
            circuit, layout = self._compiled(source, Reader(source, self._infidelity != 0))
        except UnsupportedError as error:
            warn(f"The circuit has {error}, so Qiskit's own level 3 compiled it instead.")
            zero = self._preserve is not Preserve.UNITARY
            circuit = _preset(3, self._target, self.seed, qubits_initially_zero=zero).run(source)
            layout = circuit.layout
        if layout:
            layout.write_into_property_set(self.property_set)
        return circuit_to_dag(circuit, copy_operations=False)

    def _compiled(
        self, source: QuantumCircuit, reader: Reader
    ) -> tuple[QuantumCircuit, TranspileLayout]:
        size = self._target.num_qubits or source.num_qubits
        if source.num_qubits > size:
            raise ValueError(
                f"The circuit has {source.num_qubits} qubits, but the backend has only {size}. "
                "Choose a larger backend."
            )
        target = target_of(self._target, size)
        request = Request(target, self._effort, self.seed, self._infidelity)
        with progress_bar(None) as report:
            # Qiskit's layout covers all of the backend's qubits, so spare ones cost nothing.
            settings = Settings(
                target.entangler.core, self._effort, self.seed, report, may_add_spares=True
            )
            compiler = Compiler(target, settings, tolerances.DEFAULT_ATOL, (), 0, self._preserve)
            program = circuit_of([op] for op in reader.operations)
            outcome = compiler.compiled(program, None, request.budget)
        self.property_set["infidelity"] = outcome.infidelity
        self.property_set["infidelity_kind"] = outcome.infidelity_kind
        has_cz = target.entangler is not PARTIAL_CZ or "cz" in self._target
        return to_qiskit(source, reader, outcome, size, has_cz)


def with_qiskit_stages(backend: Any, own: CompileProgram) -> StagedPassManager:
    """Our pass, and then those of Qiskit's level 1, which translate and merge one-qubit gates."""
    manager = _preset(1, backend, own.seed)
    manager.pre_init = manager.init = manager.routing = None
    manager.layout = PassManager([own])
    return manager


def _preset(level: int, backend: Any, seed: int, **options: Any) -> StagedPassManager:
    options["target" if isinstance(backend, Target) else "backend"] = backend
    return generate_preset_pass_manager(level, seed_transpiler=seed, **options)

"""The entry point for Qiskit's users."""

from typing import TYPE_CHECKING, Any

from cirq_zxz._core.preserve import Preserve
from cirq_zxz._input.options import (
    checked_choice,
    checked_count,
    checked_effort,
    checked_infidelity,
)
from cirq_zxz._input.quoting import quoted

if TYPE_CHECKING:
    from qiskit.transpiler import StagedPassManager


def qiskit_pass_manager(
    backend: Any,
    *,
    effort: str = "auto",
    seed: int = 0,
    max_infidelity: float | str = 0.0,
    preserve: str = "unitary",
    initial_layout: Any = None,
) -> "StagedPassManager":
    """A Qiskit pass manager that compiles whole circuits as `compile_circuit` does.

    Its result is native on the backend and has `layout` set. Qubit order and angles are Qiskit's,
    and the global phase is kept. On a heavy-hex backend it takes a little over half of the
    two-qubit gates of Qiskit's level 3. A circuit with control flow other than fixed loops,
    boxes and a plain `if` over gates is routed by that level 3, with a warning. A
    `StatePreparation` on unused qubits takes them to be in |0>. A `PauliEvolutionGate` means the
    exact evolution, unless it has a formula of your choice or a symbolic time.

    >>> import cirq_zxz, qiskit
    >>> from qiskit.providers.fake_provider import GenericBackendV2
    >>> backend = GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]], seed=0)
    >>> circuit = qiskit.QuantumCircuit(3)
    >>> _ = circuit.ccx(0, 1, 2)
    >>> cirq_zxz.qiskit_pass_manager(backend).run(circuit).count_ops()["cx"]
    7

    Args:
        backend: A Qiskit backend or `Target`. Its error rates choose the qubits.
        effort, seed, max_infidelity, preserve: As for `compile_circuit`.
        initial_layout: The physical qubit on which each qubit starts, as for Qiskit's presets.

    Raises:
        ValueError: The backend or an option is wrong.
        ImportError: Qiskit is not installed.
    """
    try:
        from qiskit.providers import BackendV2
        from qiskit.transpiler import Target
    except ImportError as error:
        raise ImportError("qiskit_pass_manager needs Qiskit. Run: pip install qiskit") from error
    from cirq_zxz._qiskit.compile_pass import with_qiskit_stages
    from cirq_zxz._qiskit.routes import Options

    if not isinstance(backend, BackendV2 | Target):
        raise ValueError(
            f"qiskit_pass_manager takes a Qiskit backend or Target, not {quoted(backend)}. For "
            "any other target, use compile_circuit."
        )
    options = Options(
        checked_effort(effort),
        checked_count(seed, "seed"),
        checked_infidelity(max_infidelity),
        checked_choice(preserve, Preserve, "preserve"),
        initial_layout,
    )
    return with_qiskit_stages(backend, options)

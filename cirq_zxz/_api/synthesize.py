"""From a matrix to a circuit that a device accepts."""

from collections.abc import Iterable
from typing import Any

import cirq

from cirq_zxz._api.request import Request
from cirq_zxz._api.results import SynthesisResult
from cirq_zxz._core import tolerances
from cirq_zxz._devices.lookup import TargetLike
from cirq_zxz._input.matrix import checked_unitary


def synthesize(
    matrix: Any,
    target: TargetLike = "cz",
    *,
    qubits: Iterable[cirq.Qid] | None = None,
    effort: str = "auto",
    entangler: str | None = None,
    seed: int = 0,
    atol: float = tolerances.DEFAULT_ATOL,
    progress: bool | None = None,
    max_infidelity: float | str = 0.0,
) -> SynthesisResult:
    """A circuit for a unitary, in a target's native gates and on its couplings.

    The first qubit is the most significant bit of the matrix's index, and
    `result.global_phase * result.circuit.unitary(result.qubits)` equals the matrix. Angles are in
    the units of each native gate. A random matrix on 3, 4 or 5 qubits takes 14, at most 62 and at
    most 256 CZ gates on any connected graph; with `effort="fast"`, 19, 95 and 423 all-to-all.

    >>> import cirq, cirq_zxz
    >>> matrix = cirq.testing.random_unitary(8, random_state=1)
    >>> result = cirq_zxz.synthesize(matrix, "willow_pink")
    >>> result.two_qubit_count
    14
    >>> unitary = result.global_phase * result.circuit.unitary(result.qubits)
    >>> bool(abs(unitary - matrix).max() < 1e-11)
    True

    Args:
        matrix: A unitary on 1 to 12 qubits, in any form that `ZXZGate` takes.
        target: A gate set ("cz", "cnot", "iswap", "sqrt_iswap", "sycamore", "ms", or "clifford_t"
            for the fewest T gates), a device
            ("rainbow", "weber", "willow_pink", "ionq_aria", "ionq_forte", "aqt"), a `cirq.Device`,
            a `cirq.Gateset`, a cirq-google processor or `ProcessorConfig`, or the path of a device
            file or of a DeviceSpecification text proto.
        qubits: Connected qubits of the target, in the matrix's order. By default the best patch.
        effort: "fast" is the closed form and the structure rules. "best" also fits and searches,
            and never gives more gates. "auto" is "best" up to 6 qubits and "fast" above.
        entangler: Which two-qubit gate to use, where the device offers several.
        seed: The same seed gives the same circuit.
        atol: As for `ZXZGate`.
        progress: Forces the progress bar on or off. By default it appears after two seconds, in
            a terminal or a notebook.
        max_infidelity: How much accuracy may be traded for gates: `result.infidelity` is never
            above it. With "device", whatever gives the best fidelity on a calibrated target. On
            "clifford_t" it is the square of the spectral distance, so it holds for any input.

    Raises:
        ValueError: The matrix, the target or an option is wrong, or they do not fit together.
        ImportError: The target needs an extra that is not installed.
    """
    request = Request.of(target, entangler, effort, seed, max_infidelity)
    unitary = checked_unitary(matrix, atol)
    return request.synthesized(unitary.matrix, qubits, progress, repair=unitary.repair)

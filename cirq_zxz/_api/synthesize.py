"""From a matrix to a circuit that a device accepts."""

from collections.abc import Iterable
from typing import Any

import cirq

from cirq_zxz._api.options import Effort
from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.results import SynthesisResult
from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.layers import Layers
from cirq_zxz._core.engine.synthesis import synthesize_gates
from cirq_zxz._emit.moments import packed
from cirq_zxz._emit.native import native_sequence
from cirq_zxz._input.matrix import checked_unitary
from cirq_zxz._targets.lookup import TargetLike, find_target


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
        target: A gate set ("cz", "cnot", "sqrt_iswap", "sycamore", "ms"), a device ("rainbow",
            "weber", "willow_pink", "ionq_aria", "aqt"), a `cirq.Device`, or the path of a device
            file or of a DeviceSpecification text proto.
        qubits: Connected qubits of the target, in the matrix's order. By default the best patch.
        effort: "fast" is the closed form. "best" also fits blocks of up to 5 qubits, and never
            gives more gates. "auto" is "best" up to 6 qubits and "fast" above.
        entangler: Which two-qubit gate to use, where the device offers several.
        seed: The same seed gives the same circuit.
        atol: As for `ZXZGate`.
        progress: Forces the progress bar on or off. By default it appears after two seconds, in
            a terminal or a notebook.

    Raises:
        ValueError: The matrix, the target or an option is wrong, or they do not fit together.
        ImportError: The target needs an extra that is not installed.
    """
    work = Effort(effort, seed)
    chosen = find_target(target, entangler)
    unitary = checked_unitary(matrix, atol)
    n = unitary.num_qubits
    chip = chosen.chip_for(n, qubits)
    with progress_bar(progress) as report:
        gates, wires = synthesize_gates(
            unitary,
            chip.hardware,
            chosen.entangler.core,
            may_place=qubits is None,
            seed=work.fit_seed(n),
            progress=report,
        )
        patch = chip.restricted(wires)
        report("building the circuit", 0)
        sequence = native_sequence(Layers.of(gates, n), chosen.entangler, chosen.one_qubit_gates)
        report("building the circuit", 0.4)
        circuit = packed(sequence.on(patch.qubits))
    chosen.validate(circuit)
    return SynthesisResult(
        circuit=circuit,
        qubits=patch.qubits,
        global_phase=sequence.phase,
        target=chosen.name,
        entangler=chosen.entangler.name,
        two_qubit_count=gates.two_qubit_count,
        estimated_fidelity=patch.fidelity(circuit),
    )

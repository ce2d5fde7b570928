"""What `synthesize` and `compile_circuit` return."""

from collections.abc import Iterable
from typing import Any

import attrs
import cirq


@attrs.frozen(kw_only=True, repr=False)
class _Result:
    circuit: cirq.Circuit
    global_phase: complex
    target: str
    entangler: str
    two_qubit_count: int
    estimated_fidelity: float | None

    @property
    def depth(self) -> int:
        """The number of moments."""
        return len(self.circuit)

    def _summary(self, qubits: Iterable[cirq.Qid]) -> str:
        fidelity = self.estimated_fidelity
        estimate = "" if fidelity is None else f", estimated fidelity {fidelity:.3g}"
        return (
            f"{self.target}: {self.two_qubit_count} two-qubit gates ({self.entangler}), "
            f"depth {self.depth}{estimate}\nqubits: {', '.join(map(str, qubits))}"
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {'; '.join(str(self).splitlines())}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


@attrs.frozen(kw_only=True, repr=False)
class SynthesisResult(_Result):
    """A matrix as native gates. It prints as a short summary.

    Attributes:
        circuit: The native gates, with no global-phase operation.
        qubits: The matrix's qubit i (0 is the most significant) enters and leaves on `qubits[i]`.
        global_phase: The factor of modulus 1 with U = `global_phase * circuit.unitary(qubits)`.
        target: The target's name.
        entangler: The name of the two-qubit gate.
        two_qubit_count: How many of those the circuit has.
        depth: The number of moments.
        estimated_fidelity: The product of 1 - error over the gates, without idling and readout;
            None if there is no calibration.

    >>> import cirq, cirq_zxz
    >>> print(cirq_zxz.synthesize(cirq.CZ))
    cz: 1 two-qubit gates (cz), depth 1
    qubits: q(0), q(1)
    """

    qubits: tuple[cirq.Qid, ...]

    def __str__(self) -> str:
        return self._summary(self.qubits)


@attrs.frozen(kw_only=True, repr=False)
class CompiledCircuit(_Result):
    """A program as native gates. It prints as a short summary.

    Attributes:
        circuit: The native circuit, with the program's measurement keys and bit order.
        initial_map: The device qubit on which each program qubit starts.
        final_map: The device qubit on which each program qubit ends.
        global_phase: For a unitary program without symbols, the factor that the circuit lacks.
        target, entangler, two_qubit_count, depth, estimated_fidelity: As in `SynthesisResult`.

    >>> import cirq, cirq_zxz
    >>> a, b = cirq.LineQubit.range(2)
    >>> compiled = cirq_zxz.compile_circuit(cirq.Circuit(cirq.CNOT(a, b)), "willow_pink")
    >>> compiled.two_qubit_count, compiled.final_map[a].is_adjacent(compiled.final_map[b])
    (1, True)
    """

    initial_map: dict[cirq.Qid, cirq.Qid]
    final_map: dict[cirq.Qid, cirq.Qid]

    def __str__(self) -> str:
        return self._summary(self.initial_map.values())

"""What the entry points return."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import cirq

from cirq_zxz._devices.chip import two_qubit_depth
from cirq_zxz._devices.vendors.adapters import VENDORS
from cirq_zxz._formats.circuit_file import CircuitFile
from cirq_zxz._formats.qasm_writer.writer import qasm_text


@attrs.frozen(kw_only=True, repr=False)
class _Result:
    circuit: cirq.Circuit
    global_phase: complex
    target: str
    entangler: str
    two_qubit_count: int
    estimated_fidelity: float | None
    t_count: int | None = None
    infidelity: float = 0.0
    infidelity_kind: str = "measured"
    _vendor: str = attrs.field(default="none", eq=False)

    @property
    def depth(self) -> int:
        """The number of moments."""
        return len(self.circuit)

    @property
    def two_qubit_depth(self) -> int:
        """The number of layers of two-qubit gates: the longest chain of them."""
        return two_qubit_depth(self.circuit)

    def to_qasm(self) -> str:
        """The circuit as OpenQASM 2.0, or as OpenQASM 3 if its symbols or conditions need that.

        The one register `q` holds the qubits in the order of the summary, and a comment names them.
        If routing has moved any, two more comments tell where each starts and ends. The key `c`
        becomes the register `m_c`. Angles are in radians, and the global phase is left out.

        >>> import cirq, cirq_zxz
        >>> print(cirq_zxz.synthesize(cirq.CZ).to_qasm(), end="")
        OPENQASM 2.0;
        include "qelib1.inc";
        // Qubits: [q(0), q(1)]
        qreg q[2];
        cz q[0],q[1];

        Raises:
            ValueError: OpenQASM cannot express an operation, such as a `repeat_until` loop.
        """
        return qasm_text(self._file())

    def _file(self) -> CircuitFile:
        raise NotImplementedError

    def _summary(self, qubits: Iterable[cirq.Qid], others: Mapping[str, Sequence[cirq.Qid]]) -> str:
        fidelity = self.estimated_fidelity
        estimate = "" if fidelity is None else f", estimated fidelity {fidelity:.3g}"
        if self.infidelity:
            estimate += f", infidelity {self.infidelity:.3g} ({self.infidelity_kind})"
        t_gates = "" if self.t_count is None else f"{self.t_count} T gates, "
        lines = [
            f"{self.target}: {t_gates}{self.two_qubit_count} two-qubit gates ({self.entangler}), "
            f"depth {self.depth}{estimate}, two-qubit depth {self.two_qubit_depth}",
            f"qubits: {', '.join(map(str, qubits))}",
            *(f"{label}: {', '.join(map(str, own))}" for label, own in others.items() if own),
            *(f"before sending: {remedy}" for remedy in remedies_of(self)),
        ]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {'; '.join(str(self).splitlines())}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def remedies_of(result: _Result) -> list[str]:
    """What must be done before the target's vendor takes the circuit."""
    gates = (op.without_classical_controls().gate for op in result.circuit.all_operations())
    return VENDORS[result._vendor].remedies(gates)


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
        two_qubit_depth: How many layers they take: the longest chain of them.
        t_count: On a Clifford+T target, the number of T gates and their inverses. Otherwise None.
        depth: The number of moments.
        estimated_fidelity: The process fidelity that the device's gate errors and idling leave,
            without readout; None if there is no calibration.
        infidelity: 1 - |tr A†B|²/k² between the k columns A that were asked for and the circuit's
            columns B, as measured. It is 0.0 for an exact circuit. On a Clifford+T target it is the
            square of their spectral distance.
        infidelity_kind: "measured", or on a Clifford+T target "bound" if errors were added up.
        scale: For a block encoding, what the matrix was divided by. Otherwise 1.

    >>> import cirq, cirq_zxz
    >>> print(cirq_zxz.synthesize(cirq.CZ))
    cz: 1 two-qubit gates (cz), depth 1, two-qubit depth 1
    qubits: q(0), q(1)
    """

    qubits: tuple[cirq.Qid, ...]
    scale: float = 1.0

    def __str__(self) -> str:
        return self._summary(self.qubits, {})

    def _file(self) -> CircuitFile:
        return file_of_synthesis(self)


def file_of_synthesis(result: SynthesisResult) -> CircuitFile:
    return CircuitFile(result.circuit, result.qubits, is_clifford_t=result.t_count is not None)


@attrs.frozen(kw_only=True, repr=False)
class CompiledCircuit(_Result):
    """A program as native gates. It prints as a short summary.

    Attributes:
        circuit: The native circuit, with the program's measurement keys and bit order.
        initial_map: The device qubit on which each program qubit starts.
        final_map: The device qubit on which each program qubit ends.
        spare_qubits: Other device qubits that routing passes through. They may start in any state,
            and unless only outcomes are preserved, those states end up on the qubits that
            `final_map` leaves free.
        ancillas: The qubits on which the ancillas that were taken must start, in |0>. Unless only
            outcomes are preserved, they end in |0> too, on qubits that `final_map` leaves free.
        infidelity: That of the whole program. It is 0.0 if it is exact.
        infidelity_kind: "bound" if that is proven. It may be "measured" on a Clifford+T target
            or after a fit on a chain, and with a time evolution also an "estimate".
        global_phase: For a unitary program without symbols, the factor that the circuit lacks. It
            means nothing where only outcomes are preserved.
        target, entangler, two_qubit_count, two_qubit_depth, t_count, depth, estimated_fidelity: As
            in `SynthesisResult`.

    >>> import cirq, cirq_zxz
    >>> a, b = cirq.LineQubit.range(2)
    >>> compiled = cirq_zxz.compile_circuit(cirq.Circuit(cirq.CNOT(a, b)), "willow_pink")
    >>> compiled.two_qubit_count, compiled.final_map[a].is_adjacent(compiled.final_map[b])
    (1, True)
    """

    initial_map: dict[cirq.Qid, cirq.Qid]
    final_map: dict[cirq.Qid, cirq.Qid]
    spare_qubits: tuple[cirq.Qid, ...] = ()
    ancillas: tuple[cirq.Qid, ...] = ()

    def __str__(self) -> str:
        others = {"ancillas": self.ancillas, "routed through": self.spare_qubits}
        return self._summary(self.initial_map.values(), others)

    def _file(self) -> CircuitFile:
        return file_of(self)


def file_of(result: CompiledCircuit, *, always_notes_maps: bool = False) -> CircuitFile:
    """The result as a file, with notes on where in its register each qubit starts and ends."""
    qubits = (*result.initial_map.values(), *result.ancillas, *result.spare_qubits)
    index = {qubit: i for i, qubit in enumerate(qubits)}
    maps = {"Initial map": result.initial_map, "Final map": result.final_map}
    notes = tuple(
        f"{label}: {', '.join(f'{own} -> q[{index[at]}]' for own, at in places.items())}"
        for label, places in maps.items()
    )
    has_moved = any(own != at for places in maps.values() for own, at in places.items())
    notes *= has_moved or always_notes_maps
    return CircuitFile(
        result.circuit, qubits, notes=notes, is_clifford_t=result.t_count is not None
    )

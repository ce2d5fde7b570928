"""From OpenQASM text to a Cirq circuit."""

import cirq

from cirq_zxz._formats.qasm_reader.reader import read_qasm

_NOT_UNITARY = cirq.MeasurementGate, cirq.ResetChannel


def from_qasm(text: str) -> cirq.Circuit:
    """A program in OpenQASM 2 or 3 as a circuit, with its loops and subroutines unrolled.

    The qubit `q[0]` is `cirq.NamedQubit("q_0")`, `$3` is `cirq.LineQubit(3)`, the bit `c[0]` is the
    measurement key `c_0`, and an `input` is a SymPy symbol. Cirq sorts qubits by name, makes the
    first the most significant, and leaves out those without operations. Angles are in radians. The
    global phase of a unitary program is kept, but for any part that depends on an input. Whatever
    else the circuit cannot hold gets a warning.

    >>> import cirq, cirq_zxz
    >>> print(cirq_zxz.from_qasm("qubit[2] q; bit c; h q[0]; cx q[0], q[1]; c = measure q[1];"))
    q_0: ───H───@──────────────
                │
    q_1: ───────X───M('c_0')───

    Raises:
        ValueError: The text has a mistake or something that is not taken, at the line that the
            message names, or is over the limits of `compile_circuit`.
    """
    if not isinstance(text, str):
        raise ValueError(
            f"from_qasm takes a string, not a {type(text).__name__}. For a file, pass "
            "Path(name).read_text()."
        )
    if text.endswith(".qasm") and ";" not in text:
        raise ValueError(
            "from_qasm takes a program's text, not a file's name. Pass Path(name).read_text()."
        )
    plain = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    circuit = read_qasm(plain).circuit.unfreeze(copy=False)
    if any(isinstance(op.gate, _NOT_UNITARY) for op in circuit.all_operations()):
        # The phase then means nothing, and Cirq's density-matrix simulator fails on it.
        circuit[0] = cirq.Moment(op for op in circuit[0] if op.qubits)
    return circuit

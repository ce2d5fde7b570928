"""OpenQASM, by Cirq's reader, with the barriers and missing version lines that real files have."""

import re
from collections.abc import Iterator

import cirq

from cirq_zxz._compile.payloads import Barrier
from cirq_zxz._emit.moments import packed
from cirq_zxz._input.quoting import shortened

_COMMENT = re.compile(r"//.*")
_SIGN = re.compile(r'^\s*(OPENQASM\s+\d|include\s+"|qreg\s+\w+\s*\[)', re.MULTILINE)
_FIRST_STATEMENT = re.compile(r"\b(?=(qreg|creg|qubit|bit|gate)\b)")
_BARRIER = re.compile(r"\bbarrier\b([^;]*);")
# Cirq's reader knows no barrier, so it is given a gate that is known afterwards by its qubit.
_STAND_IN = "cirq_zxz_barrier"


def is_qasm(text: str) -> bool:
    return bool(_SIGN.search(text))


def parse_qasm(text: str) -> cirq.Circuit:
    from cirq.contrib.qasm_import import QasmException, circuit_from_qasm  # Only programs need it.

    # Nothing here adds or removes a line, so the reader's messages name the right one.
    text = _COMMENT.sub("", text)
    registers = re.findall(r"\b(?:qreg\s+|qubit\s*(?:\[\d+\])?\s*)(\w+)", text)

    def stand_ins(barrier: re.Match[str]) -> str:
        places = barrier[1].split(",") if barrier[1].strip() else registers
        return "".join(f"{_STAND_IN} {place};" for place in places)

    definition = f"gate {_STAND_IN} {_STAND_IN}_q {{ U(0,0,0) {_STAND_IN}_q; }} "
    text = _FIRST_STATEMENT.sub(definition, _BARRIER.sub(stand_ins, text), count=1)
    try:
        circuit = circuit_from_qasm("OPENQASM 2.0;" * ("OPENQASM" not in text) + text)
    except QasmException as error:
        what, *rest = str(error).strip().splitlines()
        where = re.findall(r"at line \d+", " ".join(rest))
        raise ValueError(
            f"{' '.join([shortened(what), *where]).rstrip('.')}. Correct the program there."
        ) from error
    return packed(_unrolled(circuit), has_keys=True)


def _unrolled(circuit: cirq.AbstractCircuit) -> Iterator[cirq.Operation]:
    for op in circuit.all_operations():
        if not isinstance(inner := op.without_classical_controls(), cirq.CircuitOperation):
            yield op
        elif cirq.NamedQubit(f"{_STAND_IN}_q") in inner.circuit.all_qubits():
            yield Barrier().on(*op.qubits)
        else:
            for part in _unrolled(inner.mapped_circuit()):
                yield part.with_classical_controls(*op.classical_controls)

"""Lists of qubits."""

from collections.abc import Iterable

import cirq

from cirq_zxz._input.quoting import quoted


def checked_qubits(qubits: Iterable[cirq.Qid], count: int) -> tuple[cirq.Qid, ...]:
    """Exactly `count` different two-level Cirq qubits."""
    try:
        listed = tuple(qubits)
    except TypeError:
        listed = ()
    if (count and not listed) or not all(isinstance(qubit, cirq.Qid) for qubit in listed):
        raise ValueError(
            f"qubits must be a list of {count} Cirq qubits, such as cirq.LineQubit.range({count}) "
            f"or cirq.GridQubit objects, not {quoted(qubits)}."
        )
    if len(listed) != count:
        raise ValueError(f"{count} qubits are needed, but {len(listed)} were given: pass {count}.")
    seen = set()
    for qubit in listed:
        if qubit.dimension != 2:
            raise ValueError(f"{qubit!r} is a qudit. Pass qubits, which have dimension 2.")
        if qubit in seen:
            raise ValueError(f"Qubit {qubit} is repeated. Pass {count} different qubits.")
        seen.add(qubit)
    return listed

"""Checks that a program is a circuit on qubits, and is not too wide, too long or too deep.

Nested subcircuits can stand for billions of operations, so those are counted without unrolling.
"""

from collections.abc import Collection, Hashable
from typing import Any

import cirq

from cirq_zxz._core.circuit.op import MAX_OPERATIONS
from cirq_zxz._input.quoting import quoted

MAX_PROGRAM_QUBITS = 10_000
MAX_NESTING = 100
# The classes of a gate on qubits and nothing more. `isinstance` is slow on Cirq's abstract classes.
PLAIN_OPERATIONS = {cirq.GateOperation, cirq.SingleQubitPauliStringGateOperation}


class Refusal(ValueError):
    """An error whose cause and remedy are separate, so that a file's line can be shown between."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}. {remedy}." if remedy else cause)
        self.cause, self.remedy = cause, remedy


def check_circuit(circuit: object, caller: str, *, unrolls: bool = True) -> None:
    """Refuses a circuit beyond the limits. Repetitions count if the caller `unrolls` them."""
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"{caller} takes a cirq.Circuit, not a {type(circuit).__name__}. Wrap operations in "
            "cirq.Circuit(...), or pass a matrix to synthesize."
        )
    _Counter(unrolls).size(circuit, {}, 0)
    qubits = circuit.all_qubits()
    check_width(len(qubits))
    if qudits := [qubit for qubit in qubits if qubit.dimension != 2]:
        raise ValueError(f"{quoted(qudits[0])} is a qudit. Embed it in qubits, of dimension 2.")


def check_width(qubits: int) -> None:
    if qubits > MAX_PROGRAM_QUBITS:
        raise _beyond(f"has more than {MAX_PROGRAM_QUBITS:,} qubits", "split it into parts")


def check_length(operations: int) -> None:
    if operations > MAX_OPERATIONS:
        excess = f"unrolls to more than {MAX_OPERATIONS:,} operations"
        raise _beyond(excess, "compile the part that repeats on its own")


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise _beyond(f"is nested more than {MAX_NESTING} deep", "write the inner parts in place")


def _beyond(excess: str, remedy: str) -> Refusal:
    return Refusal(f"The program {excess}", f"That is the limit, so {remedy}")


class _Counter:
    """Counts operations, each subcircuit once. `values` resolves symbolic repetitions."""

    def __init__(self, unrolls: bool) -> None:
        self._unrolls = unrolls
        self._sizes: dict[Hashable, int] = {}

    def size(self, circuit: cirq.AbstractCircuit, values: dict[Any, Any], depth: int) -> int:
        check_nesting(depth)
        if (key := (id(circuit), frozenset(values.items()), depth)) not in self._sizes:
            sizes = [
                1 if type(op) in PLAIN_OPERATIONS else self._size_of(op, values, depth)
                for moment in circuit.moments
                for op in moment.operations
            ]
            # An empty subcircuit takes time to repeat too.
            self._sizes[key] = max(sum(sizes), 1)
            check_length(self._sizes[key])
        return self._sizes[key]

    def _size_of(self, op: cirq.Operation, values: dict[Any, Any], depth: int) -> int:
        if isinstance(op, cirq.ControlledOperation):
            return self._size_of(op.sub_operation, values, depth)
        if isinstance(op, cirq.TaggedOperation | cirq.ClassicallyControlledOperation):
            return self._size_of(op.untagged.without_classical_controls(), values, depth)
        if not isinstance(op, cirq.CircuitOperation):
            return 1
        times, inner = op.repetitions, {}
        if values or op.param_resolver or not isinstance(times, int):
            outer = cirq.ParamResolver(values)
            times = outer.value_of(times, recursive=False)
            times = 1 if cirq.is_parameterized(times) else times
            for name in (*values, *op.param_resolver.param_dict):
                value = outer.value_of(op.param_resolver.value_of(name, False), recursive=False)
                if isinstance(value, int | float) and value % 1 == 0:
                    inner[name] = value
        return (int(abs(times)) if self._unrolls else 1) * self.size(op.circuit, inner, depth + 1)


def is_ignored(op: cirq.Operation, tags_to_ignore: Collection[Hashable]) -> bool:
    return any(tag in tags_to_ignore for tag in op.tags)

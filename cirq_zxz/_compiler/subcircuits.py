"""What becomes of a `cirq.CircuitOperation`.

One with a fixed number of repetitions is unrolled, so that the passes see across its ends. A loop,
whose repetitions only a run can tell, stays a subcircuit, and its body is compiled on its own.
"""

import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import Any

import cirq
import sympy

from cirq_zxz._compiler.matrices import is_common, signature_of
from cirq_zxz._input.circuits import PLAIN_OPERATIONS, is_ignored


def is_loop(op: cirq.CircuitOperation) -> bool:
    """Whether only a run can tell how often it repeats."""
    return op.repeat_until is not None or isinstance(op.repetitions, sympy.Basic)


def unrolled(
    operations: Iterable[cirq.Operation], tags_to_ignore: Collection[Hashable]
) -> Iterator[cirq.Operation]:
    for op in operations:
        if type(op) not in PLAIN_OPERATIONS and (inner := _to_unroll(op, tags_to_ignore)):
            yield from unrolled(body_of(inner), tags_to_ignore)
        else:
            yield op


def unrolled_moments(
    circuit: cirq.AbstractCircuit, tags_to_ignore: Collection[Hashable]
) -> Iterator[cirq.Moment]:
    """Unrolls subcircuits and keeps the moments. Those of one moment run side by side."""
    for moment in circuit:
        inners = [_to_unroll(op, tags_to_ignore) for op in moment]
        plain = cirq.Moment.from_ops(*(op for op, i in zip(moment, inners, strict=True) if not i))
        bodies = (unrolled_moments(i.mapped_circuit(), tags_to_ignore) for i in inners if i)
        for parts in itertools.zip_longest([plain], *bodies, fillvalue=cirq.Moment()):
            yield cirq.Moment.from_ops(*itertools.chain(*parts))


def _to_unroll(
    op: cirq.Operation, tags_to_ignore: Collection[Hashable]
) -> cirq.CircuitOperation | None:
    if type(inner := op.untagged) is not cirq.CircuitOperation or is_loop(inner):
        return None
    return None if is_ignored(op, tags_to_ignore) else inner


def body_of(op: cirq.CircuitOperation) -> Iterable[cirq.Operation]:
    """A subcircuit's operations, with all repetitions, as `mapped_circuit` gives them.

    That method spends its time on measurement keys and moments, which common gates do not need.
    """
    body, names = [], op.qubit_map
    resolver = op.param_resolver and _Resolver(op.param_resolver.param_dict)
    for own in op.circuit.all_operations():
        if op.repetitions < 0 or type(own) not in PLAIN_OPERATIONS or not is_common(own.gate):
            return op.mapped_circuit().all_operations()
        gate: Any = own.gate
        if resolver and not signature_of(gate):
            gate = cirq.resolve_parameters(gate, resolver, recursive=False)
        body.append(cirq.GateOperation(gate, [names.get(qubit, qubit) for qubit in own.qubits]))
    return body * int(op.repetitions)


class _Resolver(cirq.ParamResolver):
    """OpenQASM's U gate takes its angles modulo 2, which Cirq leaves to SymPy's slow `subs`."""

    def value_of(self, value: Any, recursive: bool = True) -> Any:
        if isinstance(value, sympy.Mod):
            dividend, divisor = (self.value_of(part, recursive) for part in value.args)
            return dividend % divisor
        return super().value_of(value, recursive)


def with_body_compiled(
    op: cirq.CircuitOperation, compiled: Callable[[cirq.AbstractCircuit], cirq.Circuit]
) -> cirq.CircuitOperation:
    """The qubit map, the resolver and an inversion are applied to the body first."""
    body = op.circuit.unfreeze().transform_qubits(dict(op.qubit_map))
    body = cirq.resolve_parameters(body, op.param_resolver, recursive=False)
    until = cirq.resolve_parameters(op.repeat_until, op.param_resolver, recursive=False)
    repetitions = op.repetitions
    if not is_loop(op) and repetitions < 0:
        body, repetitions = cirq.inverse(body), -repetitions
    native = compiled(body)
    # Idle qubits stay part of the loop, so that it keeps its place among the others.
    native.append(cirq.I.on_each(sorted(set(op.qubits) - native.all_qubits())))
    changes: dict[str, object] = {"qubit_map": {}, "param_resolver": {}, "repeat_until": until}
    return op.replace(circuit=native.freeze(), repetitions=repetitions, **changes)

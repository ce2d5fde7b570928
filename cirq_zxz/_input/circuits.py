"""Programs, and the limits on their size."""

from collections.abc import Collection, Hashable

import cirq

from cirq_zxz._input.quoting import quoted

MAX_PROGRAM_QUBITS = 10_000
MAX_OPERATIONS = 10_000_000
MAX_NESTING = 100


class Refusal(ValueError):
    """Its cause and remedy are kept apart, so that a reader of files can put a line between."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause}. {remedy}." if remedy else cause)
        self.cause, self.remedy = cause, remedy


def check_circuit(circuit: object, caller: str, *, unrolls: bool = True) -> None:
    """A subcircuit counts once for each repetition if the caller `unrolls` it."""
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise ValueError(
            f"{caller} takes a cirq.Circuit, not a {type(circuit).__name__}. Wrap operations in "
            "cirq.Circuit(...), or pass a matrix to synthesize."
        )
    _Counter(unrolls).size(circuit, cirq.ParamResolver(), 0)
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
    """Counts operations without unrolling anything: each subcircuit is looked at once."""

    def __init__(self, unrolls: bool) -> None:
        self._unrolls = unrolls
        self._sizes: dict[tuple[int, cirq.ParamResolver, int], int] = {}

    def size(self, circuit: cirq.AbstractCircuit, resolver: cirq.ParamResolver, depth: int) -> int:
        check_nesting(depth)
        if (key := (id(circuit), resolver, depth)) not in self._sizes:
            sizes = (self._size_of(op, resolver, depth) for op in circuit.all_operations())
            # An empty subcircuit takes time to repeat too.
            self._sizes[key] = max(sum(sizes), 1)
            check_length(self._sizes[key])
        return self._sizes[key]

    def _size_of(self, op: cirq.Operation, resolver: cirq.ParamResolver, depth: int) -> int:
        while isinstance(op, cirq.TaggedOperation | cirq.ClassicallyControlledOperation):
            op = op.untagged.without_classical_controls()
        if isinstance(op, cirq.ControlledOperation):
            return self._size_of(op.sub_operation, resolver, depth)
        if not isinstance(op, cirq.CircuitOperation):
            return 1
        times = resolver.value_of(op.repetitions, recursive=False)
        if cirq.is_parameterized(times) or not self._unrolls:
            times = 1
        # A resolver may set the repetitions of the subcircuits inside.
        inner = {
            name: resolver.value_of(op.param_resolver.value_of(name, False), recursive=False)
            for name in (*resolver.param_dict, *op.param_resolver.param_dict)
        }
        counts = {name: n for name, n in inner.items() if isinstance(n, int | float) and n % 1 == 0}
        return int(abs(times)) * self.size(op.circuit, cirq.ParamResolver(counts), depth + 1)


def is_ignored(op: cirq.Operation, tags_to_ignore: Collection[Hashable]) -> bool:
    return any(tag in tags_to_ignore for tag in op.tags)

"""Temporary names for the qubits that a gate's decomposition asks for.

They must clash neither with the program's qubits nor with those that another gate asked for.
"""

import cirq

from cirq_zxz._input.decomposition import decomposed

# Such qubits never leave the compiler, so no program has one.
_PREFIX = "_cirq_zxz_scratch"


class Scratch:
    def __init__(self) -> None:
        self._manager = cirq.ops.SimpleQubitManager(_PREFIX)

    def qubits(self, count: int) -> list[cirq.Qid]:
        return self._manager.qalloc(count)

    def parts(self, op: cirq.Operation) -> list[cirq.Operation] | None:
        """The operation's decomposition, with a new scratch qubit for each that is not its own."""
        parts = decomposed(op, cirq.DecompositionContext(self._manager))
        # A gate may ignore the manager that it is given, and make up names.
        others = {qubit for part in parts or () for qubit in part.qubits}.difference(op.qubits)
        if parts and (strays := sorted(qubit for qubit in others if not is_scratch(qubit))):
            names = dict(zip(strays, self.qubits(len(strays)), strict=True))
            return [part.transform_qubits(names) for part in parts]
        return parts


def is_scratch(qubit: cirq.Qid) -> bool:
    return getattr(qubit, "prefix", None) == _PREFIX

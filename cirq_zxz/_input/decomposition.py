"""Cirq's protocols, for gates such as Stim's that raise an error to say that they have no parts."""

import cirq


def decomposed(
    op: cirq.Operation, context: cirq.DecompositionContext | None = None
) -> list[cirq.Operation] | None:
    """The operation's parts one level down, or None if it has no decomposition."""
    try:
        return cirq.decompose_once(op, None, context=context)
    except NotImplementedError:
        return None


def has_unitary(op: cirq.Operation) -> bool:
    try:
        return cirq.has_unitary(op)
    except NotImplementedError:
        return False

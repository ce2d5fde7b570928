"""Cancels, commutes and fuses until nothing gets shorter."""

from cirq_zxz._core.circuit.fusion import fused
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.program.cancel import cancelled
from cirq_zxz._core.program.frames import framed

# Each round is linear in the program's length, and few programs gain after the second.
_ROUNDS = 6


def simplified(ops: list[Op], size: int, *, with_swaps: bool = True) -> list[Op]:
    """The same unitary, phase included, with one op for each run of gates on a pair."""
    ops = cancelled(framed(ops), size)
    for _ in range(_ROUNDS):
        shorter = fused(ops, with_swaps=with_swaps)
        if len(shorter) == len(ops):
            break
        ops = cancelled(framed(shorter), size)
    return ops

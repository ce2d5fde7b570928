"""Keeps all gates of a Clifford program Clifford, so that a stabiliser simulator can run it.

The passes on Pauli rotations do so by themselves. The engine does not, since its fits end at any
angles. So it gets no block of such a program, and its circuits for windows are checked.
"""

from cirq_zxz._core.circuit.op import MatrixOp, Op, applied, ops_of
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import local_factors
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import is_block
from cirq_zxz._passes.route.mapping import routed_in_place
from cirq_zxz._synthesis.structure.clifford import disentangler


def expand_cliffords(program: Program, settings: Settings) -> Program | None:
    """Takes the blocks of a Clifford program apart, on their couplings if those are settled."""
    if not program.contract.is_clifford:
        return None
    return program.replacing(is_block, lambda op: _parts(op, program, settings))


def _parts(op: Op, program: Program, settings: Settings) -> list[Op]:
    if not isinstance(op, MatrixOp):
        return [op]
    gates = disentangler(op.matrix, 0)
    if gates is None or not (factors := local_factors(applied(ops_of(gates), op.matrix))):
        return [op]
    parts: list[Op] = [MatrixOp((wire,), factor) for wire, factor in enumerate(factors)]
    parts += ops_of(gates.inverse())
    if program.coupling:
        hardware = Hardware.ideal(program.coupling.restricted(op.wires))
        parts = routed_in_place(parts, hardware, settings)
    return [part.on(op.wires) for part in parts]

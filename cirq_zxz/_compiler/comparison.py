"""Whether a gate's own decomposition is to be preferred to a synthesis of its matrix."""

from collections.abc import Sequence

import attrs
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import MatrixOp, Op, Toffoli, applied, is_pair
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._core.two_qubit.native import native_count
from cirq_zxz._passes.clifford_t.distances import distance_and_phase, product
from cirq_zxz._passes.expand.toffolis import expand_toffolis
from cirq_zxz._passes.pipeline import TwoQubitGates
from cirq_zxz._passes.program.passes import run
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.program.t_cost import TCost
from cirq_zxz._passes.refine.blocks import is_block
from cirq_zxz._passes.route.mapping import drop_swaps
from cirq_zxz._passes.shorten.fourier import fourier_networks
from cirq_zxz._passes.shorten.simplify import simplify
from cirq_zxz._synthesis.engine.solve import estimated_count


def is_cheaper(own: list[MatrixOp], whole: MatrixOp, settings: Settings, is_routed: bool) -> bool:
    """Whether the decomposition `own` equals the matrix `whole`, and should take fewer gates."""
    n, states = len(whole.wires), probe_states(len(whole.matrix), 4)
    # Under control, Cirq's decompositions drop phases of up to 1e-5.
    error = np.linalg.norm(applied(own, states) - whole.matrix @ states) * 2 ** (n / 2 - 1)
    if error > tolerances.structure_error_limit(n, whole.repair):
        return False
    if all(op.is_diagonal and is_pair(op) for op in own if len(op.wires) > 1):
        return True  # The rules would find the same gates, and hide them from the networks.
    ops, hardware = [op for op in own if op.wires], Hardware.ideal(Coupling.complete(n))
    parts = Program.of([*ops], n, TwoQubitGates(settings.entangler), hardware)
    if is_routed:
        parts = attrs.evolve(parts, coupling=None)  # Its swaps are then free.
    parts = run([expand_toffolis, drop_swaps, simplify], parts, settings)
    if n > 4 and fourier_networks(attrs.evolve(parts, coupling=hardware.coupling), settings):
        return True
    # Routing adds swaps, which a block is spared, so blocks win ties.
    return _estimate(parts.ops, settings) < _estimate([whole], settings)


def exact_parts(own: Sequence[Op], whole: MatrixOp) -> list[Op] | None:
    """The decomposition with the matrix's global phase, if it is exact in Clifford+T gates."""
    gates = [op for op in own if isinstance(op, MatrixOp)]
    is_small = all(len(op.wires) <= 2 or isinstance(op, Toffoli) for op in gates)
    gates = [op for op in gates if op.wires]
    if not is_small or not all(isinstance(op, MatrixOp) for op in own) or TCost.of(gates).sequences:
        return None
    error, phase = distance_and_phase(whole.matrix, product(gates, np.eye(len(whole.matrix))))
    is_equal = error <= tolerances.structure_error_limit(len(whole.wires), whole.repair)
    return [*gates, MatrixOp((), np.array([[phase]]))] if is_equal else None


def _estimate(ops: Sequence[Op], settings: Settings) -> int:
    """About how many gates unitary ops take all-to-all."""
    blocks = (
        settings.problem(op.matrix, Coupling.complete(len(op.wires)), repair=op.repair)
        for op in ops
        if is_block(op) and isinstance(op, MatrixOp)
    )
    return native_count(ops, settings.entangler) + sum(map(estimated_count, blocks))

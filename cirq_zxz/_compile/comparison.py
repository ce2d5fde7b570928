"""Whether a gate's own decomposition is to be preferred to a synthesis of its matrix."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Op, applied
from cirq_zxz._core.engine.solve import estimated_count
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.linalg.stacks import probe_states
from cirq_zxz._core.program.blocks import is_block
from cirq_zxz._core.program.regions import with_networks
from cirq_zxz._core.program.simplify import simplified
from cirq_zxz._core.program.swaps import without_swaps
from cirq_zxz._core.program.toffolis import with_toffolis_expanded
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._core.two_qubit.native import pair_count


def is_cheaper(own: list[Op], whole: Op, shop: Workshop, *, is_routed: bool) -> bool:
    n, states = len(whole.wires), probe_states(len(whole.unitary), 4)
    # Under control, Cirq's decompositions drop phases of up to 1e-5.
    error = np.linalg.norm(applied(own, states) - whole.unitary @ states) * 2 ** (n / 2 - 1)
    if error > tolerances.structure_error_limit(n, whole.repair):
        return False
    entangler = shop.entangler
    own = with_toffolis_expanded([op for op in own if op.wires], n)
    own = simplified(without_swaps(own, n, entangler)[0] if is_routed else own, n)
    is_layer = all(op.is_diagonal and op.is_pair for op in own if len(op.wires) > 1)
    if is_layer or (n > 4 and with_networks(own, entangler, on_line=False) is not own):
        return True  # The rules would find the same gates, and hide them from the networks.
    # Routing adds swaps, which a block is spared, so blocks win ties.
    return _estimate(own, shop) < _estimate([whole], shop)


def _estimate(ops: list[Op], shop: Workshop) -> int:
    """About how many gates unitary ops take all-to-all."""
    blocks = (
        shop.problem(op.unitary, Coupling.complete(len(op.wires)), repair=op.repair)
        for op in ops
        if is_block(op)
    )
    return pair_count(ops, shop.entangler) + sum(map(estimated_count, blocks))

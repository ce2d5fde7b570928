"""With a budget, replaces what a program does on a chain by a few layers that are fitted to it.

The part that is replaced is simulated as a matrix product state, so it must not entangle much.
"""

from collections.abc import Hashable

import numpy as np

from cirq_zxz._core.budget import MARGIN, ErrorKind
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.evolution.terms import Terms
from cirq_zxz._methods.fitting.solver import one_blas_thread
from cirq_zxz._passes.expand.chooser import Expansion, Site
from cirq_zxz._passes.expand.evolution_ops import Evolution
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.chains.evolutions import compressed_evolution
from cirq_zxz._synthesis.chains.pairs import as_pairs, chain_order, is_small_gate
from cirq_zxz._synthesis.chains.programs import compressed_gates
from cirq_zxz._synthesis.chains.search import LIMITS, Compression
from cirq_zxz._synthesis.chains.simulation import Chain
from cirq_zxz._synthesis.evolution.layers import is_lattice

# Up to these sizes, an evolution is fitted on whole vectors: for any input, and for a known one.
DENSE_WIRES, _DENSE_KNOWN_WIRES = 12, 16
_MIN_KNOWN_WIRES = 7  # Gates on fewer wires are approximated as one window.
_MIN_ANGLE = 1e-4  # The simulation does not resolve a smaller error.
_INPUT_BOND = 32


def compress_gates(program: Program, settings: Settings) -> Program | None:
    """Compresses the gates that a program starts with, if they are many and weak."""
    if not allows_fit(program, settings, (ledger := program.ledger).left):
        return None
    # If the device's errors set the budget, a fit aims at a small share of what the gates lose.
    angle = MARGIN * min(ledger.left, ledger.angle_of(ledger.budget.allowances(program.count)[-1]))
    angle /= 1 + any(type(op) is Evolution for op in program.ops)  # Those need a part of it.
    head, rest, blocked = list[Op](), list[Op](), set[int]()
    for op in program.ops:
        if is_small_gate(op) and blocked.isdisjoint(op.wires):
            head.append(op)
        else:
            rest.append(op)
            blocked.update(op.wires)
    pairs = [op.wires for op in head if len(op.wires) == 2]
    if not pairs or not (order := chain_order(pairs)):
        return None
    wires, zeros = {*order}, program.contract.zeros
    is_known = wires <= zeros and len(order) >= _MIN_KNOWN_WIRES
    if not is_known and (wires & zeros or len(order) <= DENSE_WIRES):
        return None
    gates = as_pairs((op for op in head if op.wires[0] in wires), order)
    task = _task(len(order), _zeros(len(order)) if is_known else None, angle, settings)
    with one_blas_thread():
        if not (found := compressed_gates(task, gates)):
            return None
    fit, count = found
    ops = [op for op in head if op.wires[0] not in wires]
    ops += (op.on(order) for op in (*fit.pairs, *gates[count:]))
    return program.approximated(ops + rest, fit.angle, ErrorKind.MEASURED)


@one_blas_thread()
def fitted_start(site: Site, angle: float, gates: int) -> tuple[Expansion, Terms, Terms] | None:
    """A fit for the first part of an evolution, that part, and the rest, which may be empty.

    The whole evolution may err by `angle`, and takes `gates` two-qubit gates without a fit.
    """
    hamiltonian, wires, inputs = site.op.hamiltonian, site.op.wires, site.inputs
    is_uniform, size = inputs.is_uniform(wires), len(wires)
    if size <= (DENSE_WIRES if is_uniform else _DENSE_KNOWN_WIRES):
        return None
    if not allows_fit(site.program, site.settings, angle) or not is_lattice(hamiltonian):
        return None
    order = chain_order(own.wires for own in hamiltonian.strings if len(own.wires) == 2)
    if not order or len(order) < size:
        return None
    known = None
    if (spins := inputs.spins(wires)) is not None:
        known = Chain.of_spins(spins[order, None])
    elif history := inputs.history(wires):
        pairs, known = as_pairs(history, [wires[place] for place in order]), _zeros(size)
        cutoff = _task(size, known, angle, site.settings).cutoff(len(pairs))
        if len(known.run(pairs, cutoff, _INPUT_BOND)) < len(pairs):
            return None
    elif not is_uniform:
        return None
    task = _task(size, known, angle, site.settings)
    if not (found := compressed_evolution(task, hamiltonian, order, gates)):
        return None
    fit, head, rest = found
    ops: list[Op] = [op.on(order) for op in fit.pairs]
    return Expansion(ops, fit.angle, ErrorKind.MEASURED), head, rest


def input_key(site: Site) -> Hashable:
    """What tells apart the entangled inputs that a fit could be made for."""
    wires = site.op.wires
    if len(wires) <= _DENSE_KNOWN_WIRES or not allows_fit(site.program, site.settings, site.share):
        return None
    pairs = as_pairs(site.inputs.history(wires) or [], wires)
    return tuple((op.wires, op.matrix.tobytes()) for op in pairs)


def allows_fit(program: Program, settings: Settings, angle: float) -> bool:
    """On Clifford+T, the many free angles of a fit would cost more T gates than it saves."""
    return angle >= _MIN_ANGLE and settings.effort in LIMITS and program.objective.may_fuse


def _task(size: int, known: Chain | None, angle: float, settings: Settings) -> Compression:
    fields = settings.entangler, settings.effort, settings.seed, settings.progress
    return Compression(size, known, angle, *fields)


def _zeros(size: int) -> Chain:
    return Chain.of_spins(np.tile([[1 + 0j, 0]], (size, 1, 1)))

"""The passes that put a program on the hardware's couplings. `routing` has the searches."""

import itertools

import attrs
import numpy as np

from cirq_zxz._core.circuit.op import SWAP, MatrixOp, Op, applied, is_pair, ops_of
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._core.linalg.stacks import polished
from cirq_zxz._core.two_qubit.native import swap_surcharges
from cirq_zxz._methods.routing.placement import Placer, Routed
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._passes.refine.blocks import is_block, is_locally_diagonal
from cirq_zxz._synthesis.engine.solve import solve
from cirq_zxz._synthesis.structure.clifford import are_cliffords


def route(program: Program, settings: Settings) -> Program | None:
    """Chooses the places unless they are given, and adds the swaps that they need."""
    if program.places is not None and program.coupling:
        return None
    settings.progress("routing", 0)
    placer = _placer(program.hardware, settings)
    if program.places is None:
        return _mapped(program, placer.placed(program.ops, program.size, settings.may_add_spares))
    return _mapped(program, placer.pinned(program.ops, program.places))


def place_with_its_swaps(program: Program, settings: Settings) -> Program | None:
    """Keeps the program's own swaps, if with them it fits the chip without any routing."""
    if not drop_swaps(program, settings):
        return None
    placer = _placer(program.hardware, settings)
    routed = placer.without_swaps(program.ops, program.size, program.places)
    return _mapped(program, routed) if routed else None


def place_as_matrix(program: Program, settings: Settings) -> Program | None:
    """A unitary on three wires may do better as one matrix, which the engine then places."""
    ops = [op for op in program.ops if isinstance(op, MatrixOp) and not is_block(op)]
    if program.size != 3 or program.places or len(ops) < len(program.ops):
        return None
    if len({frozenset(op.wires) for op in ops if len(op.wires) == 2}) < 3:
        return None  # It fits a line.
    matrix = polished(applied(ops, np.eye(8, dtype=complex)))
    problem = settings.problem(matrix, Coupling.line(3), search_work=settings.level.matrix_work)
    if not problem.may_fit or is_locally_diagonal(matrix):
        return None
    found = solve(attrs.evolve(problem, hardware=program.hardware, may_place=True))
    gates, wires = list[Op](ops_of(found.gates)), [0, 1, 2]
    if program.contract.is_clifford and not are_cliffords(gates):
        return None
    return _mapped(program, Routed(gates, found.wires, wires, wires))


def drop_swaps(program: Program, settings: Settings) -> Program | None:
    """Takes a swap out of each gate that is cheaper without. Before routing it is a renaming."""
    if program.coupling:
        return None
    pairs = [op for op in program.ops if is_pair(op) and not any(op.axes)]
    if not pairs or not (is_cheaper := swap_surcharges(pairs, settings.entangler) < 0).any():
        return None
    chosen: dict[Op, Op] = {
        op: MatrixOp(op.wires, SWAP.dot(op.matrix)) for op in itertools.compress(pairs, is_cheaper)
    }
    labels, ops = list(range(program.size)), []
    for op in program.ops:
        ops.append(chosen.get(op, op).on(labels))
        if op in chosen:
            a, b = op.wires
            labels[a], labels[b] = labels[b], labels[a]
    return program.with_ops(ops, end=[labels[wire] for wire in program.end])


def routed_in_place(ops: list[Op], hardware: Hardware, settings: Settings) -> list[Op]:
    """The parts of one gate on the couplings among its qubits, which all end where they start."""
    wires = range(hardware.coupling.size)
    if not hardware.coupling.connects(wires):
        return ops
    return _placer(hardware, settings).pinned(ops, wires, wires).ops


def _placer(hardware: Hardware, settings: Settings) -> Placer:
    rng = np.random.default_rng(settings.seed)
    return Placer(hardware, settings.entangler, settings.level.routing, rng, settings.cache.patches)


def _mapped(program: Program, routed: Routed) -> Program:
    return program.with_ops(
        routed.ops,
        start=routed.start,
        end=[routed.end[wire] for wire in program.end] + routed.end[program.size :],
        places=routed.patch,
        coupling=program.hardware.coupling.restricted(routed.patch),
    )

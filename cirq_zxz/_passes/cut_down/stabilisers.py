"""Replaces the Clifford gates that a program opens with by a preparation of their state.

They act on |0...0>, so only one column of their matrix matters. The preparation may have more gates
than they do, and its worth shows only after later passes.
"""

from collections import defaultdict

import networkx as nx

from cirq_zxz._core.circuit.op import MatrixOp, Op, is_pair, is_single
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._methods.pauli.stabiliser_state import stabiliser_preparation
from cirq_zxz._passes.program.program import Program
from cirq_zxz._passes.program.settings import Settings
from cirq_zxz._synthesis.structure.clifford import are_cliffords

# A larger set of entangled wires keeps its gates, so that the time stays linear.
_MAX_WIRES = 512


def prepare_stabiliser_state(program: Program, settings: Settings) -> Program | None:
    """The new gates may be on any pair, so a program that has been routed is left alone."""
    is_routed = program.coupling is not None and not program.coupling.is_complete
    if program.contract.preserve is Preserve.UNITARY or is_routed:
        return None
    opening, rest = _clifford_opening(program)
    ops, is_changed = list[Op](), False
    for part in _independent_parts(opening):
        size = len({wire for op in part for wire in op.wires})
        # With fewer pairs than wires the gates form a tree, the least that entangles them all.
        is_replaced = size <= min(sum(map(is_pair, part)), _MAX_WIRES)
        ops += stabiliser_preparation(part) if is_replaced else part
        is_changed |= is_replaced
    return program.with_ops([*ops, *rest]) if is_changed else None


def _clifford_opening(program: Program) -> tuple[list[MatrixOp], list[Op]]:
    """The small Clifford gates that act on |0...0> before any other op does, and the other ops."""
    wires = {program.start[qubit] for qubit in program.contract.zeros}
    opening, rest = list[MatrixOp](), list[Op]()
    for op in program.ops:
        if wires.issuperset(op.wires) and (is_single(op) or is_pair(op)) and are_cliffords([op]):
            opening.append(op)
        else:
            rest.append(op)
            wires.difference_update(op.wires)
    return opening, rest


def _independent_parts(ops: list[MatrixOp]) -> list[list[MatrixOp]]:
    """The ops, split into groups that share no wire."""
    graph = nx.from_edgelist((op.wires[0], op.wires[-1]) for op in ops)
    sets = enumerate(nx.connected_components(graph))
    labels = {wire: label for label, wires in sets for wire in wires}
    parts = defaultdict(list)
    for op in ops:
        parts[labels[op.wires[0]]].append(op)
    return list(parts.values())

"""Faults that are planted in the router are caught, on a program too wide to simulate."""

import attrs
import numpy as np
import pytest

from cirq_zxz._core.circuit.op import CNOT, MatrixOp, Measure, cnot
from cirq_zxz._core.entanglers.cz import CZ
from cirq_zxz._core.graph.coupling import Coupling
from cirq_zxz._core.graph.hardware import Hardware
from cirq_zxz._methods.routing.dag import GateDag
from cirq_zxz._methods.routing.placement import Placer, RoutingEffort
from cirq_zxz._methods.routing.router import Router

SIZE = 16
WIRES = list(range(SIZE))
PAIRS = [np.random.default_rng(seed).permutation(SIZE)[:2].tolist() for seed in range(60)]
OPS = [cnot(a, b) for a, b in PAIRS] + [Measure((wire,), None, frozenset("m")) for wire in (0, 1)]
CALLS = {
    "placed": lambda placer: placer.placed(OPS, SIZE),
    "pinned": lambda placer: placer.pinned(OPS, WIRES),
    "homed": lambda placer: placer.pinned(OPS, WIRES, WIRES[::-1]),
}


def routed(call, seed=0):
    hardware, rng = Hardware.ideal(Coupling.line(SIZE)), np.random.default_rng(seed)
    return CALLS[call](Placer(hardware, CZ, RoutingEffort(2, 3, 8), rng))


def edited_gate(entries, edit):
    index = next(i for i, (row, _) in enumerate(entries) if row == 30)
    return [*entries[:index], *[(30, op) for op in edit(entries[index][1])], *entries[index + 1 :]]


def without_last_swap(entries):
    index = max(i for i, (row, _) in enumerate(entries) if row is None)
    return entries[:index] + entries[index + 1 :]


def with_measurements_exchanged(entries):
    others = [entry for entry in entries if not isinstance(entry[1], Measure)]
    return others + [entry for entry in entries if isinstance(entry[1], Measure)][::-1]


def with_distant_swaps(entries):
    swap = next(op for row, op in entries if row is None).at((0, 5))
    return [*entries, (None, swap), (None, swap)]


FAULTS = {
    "dropped": (lambda e: edited_gate(e, lambda op: []), "order"),
    "repeated": (lambda e: edited_gate(e, lambda op: [op, op]), "order"),
    "flipped": (lambda e: edited_gate(e, lambda op: [op.at(op.wires[::-1])]), "the gates"),
    "replaced": (
        lambda e: edited_gate(e, lambda op: [attrs.evolve(op, matrix=-CNOT)]),
        "the gates",
    ),
    "false swap": (lambda e: [*e, *[(None, MatrixOp((0, 1), CNOT))] * 2], "the gates"),
    "lost swap": (without_last_swap, "the gates|layouts"),
    "reordered": (with_measurements_exchanged, "order"),
    "uncoupled": (with_distant_swaps, "couplings"),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("seed", range(3))
def test_route_computes_the_same_bits(call, seed):
    result = routed(call, seed)
    want, have = np.eye(SIZE, dtype=int), np.zeros((SIZE, SIZE), int)
    have[result.start] = want
    for control, target in PAIRS:
        want[target] ^= want[control]
    for op in result.ops:
        if isinstance(op, MatrixOp):
            a, b = op.wires
            assert abs(result.patch[a] - result.patch[b]) == 1
            have[[a, b]] = (have[a], have[a] ^ have[b]) if op.matrix is CNOT else have[[b, a]]
    np.testing.assert_array_equal(have[result.end], want)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("fault", FAULTS)
def test_fault_in_the_replay_is_caught(monkeypatch, call, fault):
    replay, (plant, message) = GateDag.replay, FAULTS[fault]
    monkeypatch.setattr(GateDag, "replay", lambda *arguments: plant(replay(*arguments)))
    with pytest.raises(ArithmeticError, match=message):
        routed(call)


def test_false_final_layout_is_caught(monkeypatch):
    route = Router.route
    monkeypatch.setattr(Router, "route", lambda *arguments: route(*arguments)._replace(end=WIRES))
    with pytest.raises(ArithmeticError, match="layouts"):
        routed("pinned")


def test_router_that_ignores_dependencies_is_caught(monkeypatch):
    build = GateDag.__init__

    def without_dependencies(dag, ops):
        build(dag, ops)
        dag.parents, dag._before = [[] for _ in dag.parents], [[] for _ in ops]

    monkeypatch.setattr(GateDag, "__init__", without_dependencies)
    with pytest.raises(ArithmeticError, match="order"):
        routed("placed")

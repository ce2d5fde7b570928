"""Lets `cirq.read_json` find our gates."""

import cirq

from cirq_zxz._gates.barrier import Barrier
from cirq_zxz._gates.evolution_gate import EvolutionGate
from cirq_zxz._gates.multiplexor_gate import MultiplexorGate
from cirq_zxz._gates.synthesized_gate import JSON_NAMESPACE
from cirq_zxz._gates.zxz_gate import ZXZGate

_GATES: dict[str, type[cirq.Gate]] = {
    f"{JSON_NAMESPACE}.{gate.__name__}": gate
    for gate in (ZXZGate, MultiplexorGate, EvolutionGate, Barrier)
}


def json_resolver(cirq_type: str) -> type[cirq.Gate] | None:
    """The resolver for Cirq JSON that holds this package's gates. Use it beside Cirq's own.

    >>> import cirq, cirq_zxz
    >>> gate = cirq_zxz.ZXZGate(cirq.CNOT)
    >>> resolvers = [cirq_zxz.json_resolver, *cirq.DEFAULT_RESOLVERS]
    >>> cirq.read_json(json_text=cirq.to_json(gate), resolvers=resolvers) == gate
    True
    """
    return _GATES.get(cirq_type)

"""Any unitary matrix as a Cirq circuit, by the block-ZXZ decomposition, for real hardware."""

from cirq_zxz._api.compile_circuit import compile_circuit
from cirq_zxz._api.results import CompiledCircuit, SynthesisResult
from cirq_zxz._api.synthesize import synthesize
from cirq_zxz._gates.json_resolver import json_resolver
from cirq_zxz._gates.multiplexor_gate import MultiplexorGate
from cirq_zxz._gates.optimizer import merge_into_central_multiplexor
from cirq_zxz._gates.step import block_zxz_step
from cirq_zxz._gates.zxz_gate import ZXZGate

__all__ = [
    "CompiledCircuit",
    "MultiplexorGate",
    "SynthesisResult",
    "ZXZGate",
    "block_zxz_step",
    "compile_circuit",
    "json_resolver",
    "merge_into_central_multiplexor",
    "synthesize",
]

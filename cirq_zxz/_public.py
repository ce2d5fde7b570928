"""Where each public name lives. The package loads this on the first use of one."""

# ruff: noqa: F401
from cirq_zxz._api.columns import block_encode, prepare_state, synthesize_isometry
from cirq_zxz._api.compile_circuit import compile_circuit
from cirq_zxz._api.compile_sweep import compile_sweep
from cirq_zxz._api.from_qasm import from_qasm
from cirq_zxz._api.results import CompiledCircuit, SynthesisResult
from cirq_zxz._api.resynthesize import resynthesize
from cirq_zxz._api.synthesize import synthesize
from cirq_zxz._gates.evolution_gate import EvolutionGate, evolution
from cirq_zxz._gates.json_resolver import json_resolver
from cirq_zxz._gates.multiplexor_gate import MultiplexorGate
from cirq_zxz._gates.optimizer import merge_into_central_multiplexor
from cirq_zxz._gates.step import block_zxz_step
from cirq_zxz._gates.zxz_gate import ZXZGate
from cirq_zxz._qiskit.pass_manager import qiskit_pass_manager

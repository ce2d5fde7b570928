"""Any unitary matrix as a Cirq circuit, by the block-ZXZ decomposition, for real hardware."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cirq_zxz._public import *  # noqa: F403

__version__ = "0.2.0"

__all__ = [  # noqa: F405
    "CompiledCircuit",
    "EvolutionGate",
    "MultiplexorGate",
    "SynthesisResult",
    "ZXZGate",
    "block_encode",
    "block_zxz_step",
    "compile_circuit",
    "compile_sweep",
    "evolution",
    "from_qasm",
    "json_resolver",
    "merge_into_central_multiplexor",
    "prepare_state",
    "qiskit_pass_manager",
    "resynthesize",
    "synthesize",
    "synthesize_isometry",
]


def __getattr__(name: str) -> object:
    # Cirq takes seconds to import, which the command's help and usage errors are spared.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("cirq_zxz._public"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]

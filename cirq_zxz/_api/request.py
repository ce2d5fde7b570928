"""The checked options of a call, and the way from its matrix or program to a circuit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs
import cirq

from cirq_zxz._api.progress_bar import progress_bar
from cirq_zxz._api.results import SynthesisResult
from cirq_zxz._compiler.columns import synthesis
from cirq_zxz._compiler.compiler import Compiler, Outcome
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.linalg.stacks import Array, qubit_count
from cirq_zxz._core.linalg.wide_state import WideState
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.lookup import TargetLike, find_target
from cirq_zxz._devices.target import Target
from cirq_zxz._input.options import checked_count, checked_effort, checked_infidelity
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._passes.program.cache import Cache
from cirq_zxz._passes.program.settings import Log, Settings, debug_log
from cirq_zxz._synthesis.strategies.problem import Problem


@attrs.frozen
class Request:
    target: Target
    effort: Effort
    seed: int
    infidelity: float | None  # None where the device's errors set the budget.

    @staticmethod
    def of(
        target: TargetLike, entangler: str | None, effort: str, seed: int, max_infidelity: object
    ) -> Request:
        options = checked_effort(effort), checked_count(seed, "seed")
        infidelity = checked_infidelity(max_infidelity)
        return Request(find_target(target, entangler), *options, infidelity)

    def budget(self, chip: Chip, size: int) -> Budget:
        """The budget of a circuit on `size` of the chip's qubits."""
        if self.infidelity is not None:
            return Budget(self.infidelity)
        if chip.noise is None:
            raise ValueError(
                f'max_infidelity="device" needs a calibrated target, and {self.target.name} has '
                f"no error rates for {self.target.entangler.name}. Pass a number, or choose a "
                'target such as "willow_pink" or a device file with an [errors] table.'
            )
        return Budget.against(chip.gate_error(size))

    def compiled(
        self,
        circuit: cirq.AbstractCircuit,
        qubits: Iterable[cirq.Qid] | None = None,
        progress: bool | None = None,
        *,
        log: Log | None = None,
        may_add_spares: bool = False,
        cache: Cache | None = None,
        **options: Any,
    ) -> Outcome:
        """Compiles a program. The `options` are fields of `Compiler`."""
        with progress_bar(progress) as report:
            fields = self.target.entangler.core, self.effort, self.seed, report
            settings = Settings(
                *fields, log or debug_log(), cache or Cache(), may_add_spares=may_add_spares
            )
            return Compiler(self.target, settings, **options).compiled(circuit, qubits, self.budget)

    def synthesized(
        self,
        columns: Array,
        qubits: Iterable[cirq.Qid] | None,
        progress: bool | None,
        *,
        repair: float = 0.0,
        rounding: float = 0.0,
        scale: float | None = None,
        wide: WideState | None = None,
    ) -> SynthesisResult:
        """Synthesises the columns. With a `scale`, only their upper half is to be matched."""
        target, n = self.target, wide.size if wide else qubit_count(columns)
        chip = target.chip_for(n, qubits)
        with progress_bar(progress) as report:
            problem = Problem(
                columns,
                chip.hardware,
                target.entangler.core,
                self.effort,
                self.seed,
                attrs.evolve(self.budget(chip, n), rounding=rounding),
                Freedom.PHASE if scale is None else Freedom.LOWER_HALF,
                repair,
                may_place=qubits is None,
                progress=report,
                wide=wide,
            )
            found = synthesis(problem, chip, target)
            report("building the circuit", 0.6)
            circuit = target.finished(found.operations, None, found.patch)
        return SynthesisResult(
            circuit=circuit,
            qubits=found.patch.qubits,
            global_phase=found.phase,
            target=target.name,
            vendor=target.vendor.name,
            entangler=target.entangler.name,
            two_qubit_count=found.two_qubit_count,
            t_count=target.t_count(circuit),
            estimated_fidelity=found.patch.fidelity(circuit),
            infidelity=found.infidelity,
            infidelity_kind=found.infidelity_kind.value,
            scale=1.0 if scale is None else scale,
        )

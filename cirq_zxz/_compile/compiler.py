"""From a Cirq program to a native one: lower it, pin its qubits, run the passes, and assemble."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple

import attrs
import cirq
import numpy as np

from cirq_zxz._compile.assembly import assemble
from cirq_zxz._compile.lowering import Lowering, with_resets
from cirq_zxz._compile.measurements import check_measurements, split_off_final_measurements
from cirq_zxz._compile.passes import Passes
from cirq_zxz._compile.payloads import Barrier
from cirq_zxz._core import tolerances
from cirq_zxz._core.budget import Budget
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.program.workshop import Workshop
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.quoting import shortened
from cirq_zxz._targets.chip import Chip
from cirq_zxz._targets.limits import Limits
from cirq_zxz._targets.target import Target
from cirq_zxz._targets.warning import warn


class Outcome(NamedTuple):
    circuit: cirq.Circuit
    patch: Chip
    starts: dict[cirq.Qid, cirq.Qid]
    ends: dict[cirq.Qid, cirq.Qid]
    phase: complex
    infidelity: float


@attrs.frozen
class Compiler:
    target: Target
    shop: Workshop
    atol: float
    tags_to_ignore: Collection[Hashable]
    in_place: bool = False  # Qubits stay where they are, and nothing is routed.
    keeps_subcircuits: bool = False

    def compiled(
        self,
        circuit: cirq.AbstractCircuit,
        qubits: Iterable[cirq.Qid] | None,
        budget_for: Callable[[Chip, int], Budget],
        *,
        is_body: bool = False,
    ) -> Outcome:
        target, own = self.target, sorted(circuit.all_qubits())
        if not self.in_place and not self._has_qubits(own):
            target.chip_for(len(own), None)  # Refuses a program that is too wide.
        lowering = Lowering(
            target,
            self.shop,
            self.atol,
            self.tags_to_ignore,
            self._body,
            self.in_place,
            self.keeps_subcircuits,
        )
        ops = lowering.lower(circuit.all_operations(), own)
        if lowering.dropped_waits:
            warn(
                f"{target.name} has no wait, so the program's waits were dropped. Choose another "
                "target if their timing matters."
            )
        phase = math.prod(
            complex(op.unitary[0, 0]) for op in ops if not op.wires and op.payload is None
        )
        ops = [op for op in ops if op.wires or op.payload is not None]
        ops = with_resets(ops, set(range(len(own) * is_body)), lowering)
        body, final = split_off_final_measurements(ops)
        check_measurements(body, final, target)

        chip, places = self._places(own, qubits, body)
        self.shop.slack += tolerances.window_slack(len(body))
        is_worst_case = any(op.matrix is None and _may_reset(op) for op in body)
        passes = Passes(self.shop, chip.hardware, len(own), places, self.in_place)
        best = passes.run(body, budget_for(chip, len(own)), is_worst_case)
        routed = best.routed

        self.shop.progress("building the circuit", 0)
        patch = chip.restricted(routed.patch)
        operations, factor = assemble(routed.ops, patch, target, self.shop)
        readout = assemble([op.on(routed.end) for op in final], patch, target, self.shop)[0]
        native = target.finished(operations, readout if any(op.keys for op in ops) else None, patch)
        starts, ends = (
            {qubit: patch.qubits[wire] for qubit, wire in zip(own, wires, strict=False)}
            for wires in (routed.start, routed.end)
        )
        return Outcome(native, patch, starts, ends, phase * factor, math.sin(best.angle) ** 2)

    def _body(self, circuit: cirq.AbstractCircuit) -> cirq.Circuit:
        """The inside of a loop is exact, since it may run any number of times."""
        quiet = attrs.evolve(self, target=attrs.evolve(self.target, vendor="none", limits=Limits()))
        return quiet.compiled(circuit, None, lambda chip, size: Budget(), is_body=True).circuit

    def _has_qubits(self, qubits: list[cirq.Qid]) -> bool:
        return self.target.chip is None or set(qubits) <= set(self.target.chip.qubits)

    def _places(
        self, own: list[cirq.Qid], qubits: Iterable[cirq.Qid] | None, ops: list[Op]
    ) -> tuple[Chip, list[int] | None]:
        """The chip to work on, and the wires on which the program must start."""
        target, chip = self.target, self.target.chip
        if chip is None:
            return target.chip_for(len(own), own if qubits is None else qubits), [*range(len(own))]
        if qubits is None and not self.in_place and not self._has_qubits(own):
            return target.chip_for(len(own), None), None
        places = target.wires_of(own if qubits is None else checked_qubits(qubits, len(own)))
        coupling = chip.hardware.coupling
        meetings = dict.fromkeys(wires for op in ops for wires in op.meetings)
        apart = [ws for ws in meetings if not coupling.connects(places[wire] for wire in ws)]
        # A GridQubit says where on a chip it is. A LineQubit is most often just a name.
        if apart and qubits is None and not self.in_place and isinstance(own[0], cirq.LineQubit):
            return target.chip_for(len(own), None), None
        for wires in apart:
            spots = [places[wire] for wire in wires]
            names = shortened(", ".join(str(chip.qubits[spot]) for spot in spots))
            if self.in_place:
                raise ValueError(
                    f"A gate on {names} is on no coupling of {target.name}, and resynthesize adds "
                    "no routing. Use compile_circuit, which places and routes."
                )
            if np.isinf(coupling.distances[spots[0], spots]).any():
                raise ValueError(
                    f"The qubits {names} must meet, but no couplings of {target.name} lead from "
                    "one to the other. Pick other qubits."
                )
        return chip, places


def _may_reset(op: Op) -> bool:
    """Whether some states may be likelier than others after it."""
    if not isinstance(op.payload, cirq.Operation):
        return True
    is_unital = isinstance(op.payload.gate, cirq.MeasurementGate | cirq.WaitGate | Barrier)
    return not is_unital and not (op.payload.gate and cirq.is_parameterized(op.payload))

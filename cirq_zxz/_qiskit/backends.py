"""From Qiskit's `Target` to ours."""

import functools
from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar

import cirq
import qiskit.transpiler
from qiskit.circuit import Gate

from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.gates.native_gates import NATIVE_GATES, PARTIAL_CZ, NativeGate
from cirq_zxz._devices.lookup import find_target
from cirq_zxz._devices.target import Target
from cirq_zxz._devices.vendors.calibration import DEAD, filled

Place = tuple[int, ...]
Key = TypeVar("Key")

# Qiskit translates a one-qubit gate and a CZ to the first of these that their qubits have.
_PULSES = "sx", "rx", "r", "u", "u3", "ry", "u2", "h", "sxdg"
_ENTANGLERS = "cz", "cx", "ecr"
_UNKNOWN = -1.0  # The error of an instruction that has no calibration.


class Backend:
    def __init__(self, target: qiskit.transpiler.Target) -> None:
        self.target, self.graph = target, target.build_coupling_map()
        ops = {name: target.operation_from_name(name) for name in sorted(target.operation_names)}
        gates = {name: op for name, op in ops.items() if isinstance(op, Gate)}
        pairs = [name for name, op in gates.items() if op.num_qubits == 2 and name != "swap"]
        self._fixed = (*_ENTANGLERS, *(name for name in pairs if name != "rzz"))
        # Without any rotation, its gates can only be Clifford and T gates.
        self.is_discrete = "h" in gates and not any(op.params for op in gates.values())
        self.has_only_cliffords = self.is_discrete and not {"t", "tdg"} & gates.keys()
        self.best_way = functools.cache(self._best_way)

    def usable(self, wire: int, names: Collection[str]) -> bool:
        """Whether the qubit has a one-qubit gate, and each named instruction that any qubit has."""
        supports = self.target.instruction_supported
        return any(supports(name, (wire,)) for name in _PULSES) and all(
            supports(name, (wire,)) for name in names if name in self.target
        )

    def gate_set(self) -> Target:
        """A target with the backend's gates, and all pairs coupled."""
        if self.is_discrete:
            return find_target("clifford_t", None)
        entangler = PARTIAL_CZ if "rzz" in self.target else NATIVE_GATES["cz"]
        return Target("the backend", entangler)

    def devices(self, names: Collection[str]) -> tuple[list[Target], Target]:
        """For each entangler worth a try, a target without the faulty parts. And one with them."""
        fixed, rzz = self._pair_errors("cz"), self._pair_errors("rzz")
        cz_only = {pair: DEAD / 2 for pair in fixed if rzz[pair] >= DEAD > fixed[pair]}
        options: list[tuple[NativeGate, dict[Place, float]]] = []
        if "rzz" in self.target:
            # Either gate may be written. Where RZZ is out of order two CZ stand in, and placement
            # sees a poor coupling. So CZ alone may then be shorter.
            either = {p: max(rzz[p], fixed[p]) if fixed[p] < DEAD else rzz[p] for p in fixed}
            options.append((PARTIAL_CZ, either | cz_only))
        if cz_only or not options:
            options.append((NATIVE_GATES["cz"], fixed))
        wires = (wire for wire in range(self.target.num_qubits) if self.usable(wire, ()))
        # X is a pulse of its own, and either one may be out of order.
        rates = {w: [self._error(own, (w,)) for own in (_PULSES, ("x", *_PULSES))] for w in wires}
        pulses = {wire: min(own) for wire, own in rates.items()}
        alive = {w: pulses[w] for w in rates if max(rates[w]) < DEAD and self.usable(w, names)}
        working = [
            self._device(entangler, alive, {pair: e for pair, e in errors.items() if e < DEAD})
            for entangler, errors in options
        ]
        return working, self._device(options[-1][0], pulses, options[-1][1])

    def _device(
        self, entangler: NativeGate, pulses: dict[int, float], pairs: dict[Place, float]
    ) -> Target:
        # Qiskit gives average infidelities, which are d/(d + 1) of our process infidelities.
        rates = _rates({pair: e for pair, e in pairs.items() if pulses.keys() >= {*pair}}, 5 / 4)
        qubits = {wire: cirq.LineQubit(wire) for wire in pulses}
        readout = {wire: self._error(["measure"], (wire,)) for wire in pulses}
        chip = Chip.of(
            [*qubits.values()],
            {(qubits[a], qubits[b]): rate for (a, b), rate in rates.items()},
            [*_rates(pulses, 3 / 2).values()] if any(rates.values()) else None,
            [*_rates(readout if "measure" in self.target else {}, 1).values()],
        )
        return Target("the backend", entangler, chip=chip)

    def _pair_errors(self, gate: str) -> dict[Place, float]:
        pairs = sorted({tuple(sorted(edge)) for edge in self.graph or ()})
        return {pair: self.best_way(gate, pair)[0] for pair in pairs}

    def _best_way(self, gate: str, pair: Place) -> tuple[float, Place]:
        """The error of an RZZ or a CZ in its better direction, and that direction."""
        ways = (
            (self._error(self._fixed if gate == "cz" else [gate], w), w) for w in (pair, pair[::-1])
        )
        return min(ways, key=lambda way: way[0])

    def _error(self, names: Sequence[str], place: Place) -> float:
        """The error of the first named instruction that the backend has there, or else 1."""
        for name in names:
            if self.target.instruction_supported(name, place):
                error = getattr(self.target[name].get(place), "error", None)
                return _UNKNOWN if error is None else error
        return 1.0


def _rates(errors: Mapping[Key, float], factor: float) -> dict[Key, float]:
    known = {key: factor * error for key, error in errors.items() if error != _UNKNOWN}
    return dict(zip(errors, filled(known, errors).tolist(), strict=True))

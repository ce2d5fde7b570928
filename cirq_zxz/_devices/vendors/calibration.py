"""Google's calibration metrics as error rates. Any of them may be missing."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_zxz._core.linalg.stacks import Array
from cirq_zxz._devices.chip import Chip, Pair
from cirq_zxz._devices.target import Target

Key = frozenset[cirq.Qid]

# A qubit or pair that errs this often is out of order.
DEAD = 0.25
# Only the whole gate is measured, and a part of it is taken to be no worse.
_BENCHMARKED = {"partial_cz": "cz"}
# What the Z phase data calls each entangler.
_Z_PHASE_NAMES = {"sycamore": "syc"}
# Each figure has a name in the calibrations that cirq-google ships, and one on today's processors.
_QUBIT_METRICS = {
    "gate": ("single_qubit_rb_pauli_error_per_gate", "sq_rb_pauli_error"),
    "zero": ("single_qubit_p00_error", "zero_error"),
    "one": ("single_qubit_p11_error", "one_error"),
    "t1": ("single_qubit_idle_t1_micros", "t1"),
    "incoherent": ("single_qubit_rb_incoherent_error_per_gate",),
}


@attrs.frozen
class Calibration:
    metrics: Mapping[str, Mapping[Any, Sequence[Any]]]
    z_phases: Mapping[str, Mapping[str, Mapping[Any, float]]] = attrs.Factory(dict)
    lags: Mapping[str, float] = attrs.Factory(dict)  # By entangler, as `Noise` has them.

    def pair_errors(self, entangler: str) -> dict[Key, float]:
        inferred = self._metric(
            f"{_BENCHMARKED.get(entangler, entangler)}_inferred_gate_error_pauli"
        )
        return inferred or self._pair_metric(entangler, "pauli")

    def applied_to(self, target: Target) -> Target:
        chip = target.chip
        assert chip
        singles = [frozenset([qubit]) for qubit in chip.qubits]
        pairs = [(chip.qubits[a], chip.qubits[b]) for a, b in chip.hardware.coupling.edges]
        measured_pairs = self.pair_errors(target.entangler.name)
        own, zeros, ones = (self._metric(*_QUBIT_METRICS[n]) for n in ("gate", "zero", "one"))
        readout = (filled(zeros, singles) + filled(ones, singles)) / 2
        gates, idle = filled(own, singles), self._idle_rates(singles, chip.durations.one_qubit)
        is_dead = (np.maximum(readout, gates) >= DEAD) | [_lacks(own, key) for key in singles]
        dead = set(itertools.compress(chip.qubits, is_dead))

        # The benchmark takes the angle errors out where it can, and a circuit does not.
        decay = dict(zip(chip.qubits, idle * chip.durations.two_qubit, strict=True))
        coherent = self._coherent_errors(target.entangler.name, pairs)
        measured = filled(measured_pairs, [*map(frozenset, pairs)])
        errors = {
            (a, b): min(max(error, angles + decay[a] + decay[b]), 1) * bool(measured_pairs)
            for (a, b), error, angles in zip(pairs, measured, coherent, strict=True)
        }
        alive = {
            pair: error
            for pair, error in errors.items()
            if error < DEAD
            and dead.isdisjoint(pair)
            and not _lacks(measured_pairs, frozenset(pair))
        }
        known = gates.tolist() if measured_pairs else None
        readout_errors, lag = np.where(is_dead, 1, readout), self.lags.get(target.entangler.name, 0)
        rest = known, readout_errors.tolist(), idle.tolist(), chip.durations, lag
        healthy = Chip.of(chip.qubits, alive, *rest) if len(alive) < len(errors) else None
        return attrs.evolve(target, chip=Chip.of(chip.qubits, errors, *rest), healthy=healthy)

    def _metric(self, *names: str) -> dict[Key, float]:
        """A metric's figure for each qubit or pair. If several names have one, the last wins."""
        return {
            frozenset(key): float(values[0])
            for name in names
            if name in self.metrics
            for key, values in self.metrics[name].items()
            if values and isinstance(values[0], numbers.Real) and math.isfinite(values[0])
        }

    def _pair_metric(self, entangler: str, kind: str) -> dict[Key, float]:
        """An XEB error, as measured with all gates running at once, or else in isolation."""
        name = f"{_BENCHMARKED.get(entangler, entangler)}_gate_xeb_{kind}_error_per_cycle"
        return self._metric(f"two_qubit_{name}", f"two_qubit_parallel_{name}")

    def _idle_rates(self, keys: list[Key], gate_time: float) -> Array:
        """Decay alone errs at 1/(2·T1). The incoherent error of a gate also has the dephasing."""
        lifetimes = self._metric(*_QUBIT_METRICS["t1"])
        rates = filled({key: 1 / (2000 * t1) for key, t1 in lifetimes.items() if t1 > 0}, keys)
        incoherent = filled(self._metric(*_QUBIT_METRICS["incoherent"]), keys)
        return np.maximum(rates, 1.5 * incoherent / (gate_time or math.inf))

    def _coherent_errors(self, entangler: str, pairs: list[Pair]) -> list[float]:
        angles = {n: self._pair_metric(entangler, f"entangler_{n}") for n in ("theta", "phi")}
        for name, values in self.z_phases.get(_Z_PHASE_NAMES.get(entangler, entangler), {}).items():
            angles[name] = {frozenset(pair): value for pair, value in values.items()}
        errors = []
        for key in map(frozenset, pairs):
            theta, phi, zeta, gamma = (
                angles.get(name, {}).get(key, 0) for name in ("theta", "phi", "zeta", "gamma")
            )
            gate = cirq.PhasedFSimGate(theta, zeta=zeta, gamma=gamma, phi=phi)
            errors.append(1 - abs(cirq.unitary(gate).trace() / 4) ** 2)
        return errors


def _lacks(values: dict[Key, float], key: Key) -> bool:
    """Whether others were measured and this one not, which is how a dead one shows."""
    return bool(values) and key not in values


def filled(values: Mapping[Any, float], keys: Iterable[Any]) -> Array:
    """The error rate of each key. A missing one gets the worst rate of the working parts."""
    worst = max((value for value in values.values() if value < DEAD), default=0.0)
    return np.clip([values.get(key, worst) for key in keys], 0, 1)

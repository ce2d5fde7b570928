"""Google's devices, from the specifications and calibrations that cirq-google ships."""

import statistics
from pathlib import Path

import attrs
import cirq
import cirq_google
from google.protobuf import text_format

from cirq_zxz._input.text import decoded
from cirq_zxz._targets.cirq_device import device_targets
from cirq_zxz._targets.target import Chip, Target


def processors() -> list[str]:
    return cirq_google.engine.list_virtual_processors()


def processor_targets(processor: str, name: str) -> list[Target]:
    """The calibrated entanglers first, by their median error per parameter that a gate brings."""
    device = cirq_google.engine.create_device_from_processor_id(processor)
    calibration = cirq_google.engine.load_median_device_calibration(processor)
    qubits = sorted(device.metadata.qubit_set)

    def each_qubit(metric: str) -> list[float]:
        return [float(calibration[f"single_qubit_{metric}"][(qubit,)][0]) for qubit in qubits]

    gate_errors = each_qubit("rb_pauli_error_per_gate")
    readout = [
        sum(e) / 2 for e in zip(each_qubit("p00_error"), each_qubit("p11_error"), strict=True)
    ]
    own = dict(zip(qubits, gate_errors, strict=True))
    ranked = []
    for target in device_targets(device, name):
        metric = f"two_qubit_parallel_{target.entangler.name}_gate_xeb_pauli_error_per_cycle"
        if metric not in calibration:
            ranked.append((1.0, target))
            continue
        cycles = {
            (a, b): float(calibration[metric][a, b][0])
            for a, b in sorted(map(sorted, device.metadata.qubit_pairs))
        }
        # A benchmarking cycle also holds a gate on each qubit, and those are counted on their own.
        pairs: dict[tuple[cirq.Qid, cirq.Qid], float] = {
            (a, b): max(error - own[a] - own[b], 0) for (a, b), error in cycles.items()
        }
        rank = statistics.median(cycles.values()) / target.entangler.core.parameters
        ranked.append(
            (rank, attrs.evolve(target, chip=Chip.of(qubits, pairs, gate_errors, readout)))
        )
    return [target for _, target in sorted(ranked, key=lambda entry: entry[0])]


def specification_targets(path: Path) -> list[Target]:
    """From a DeviceSpecification text proto."""
    specification = cirq_google.api.v2.device_pb2.DeviceSpecification()
    try:
        text_format.Parse(decoded(path.read_bytes()), specification)
        device = cirq_google.GridDevice.from_proto(specification)
    except (text_format.ParseError, ValueError) as error:
        raise ValueError(
            f"{path} is not a valid DeviceSpecification text proto ({error}). If it is a device "
            "file, end its name in .toml."
        ) from error
    return device_targets(device, str(path))

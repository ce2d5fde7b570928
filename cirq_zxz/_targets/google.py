"""Google's devices: a user's processor, or what cirq-google ships."""

import statistics
from pathlib import Path
from typing import Any

import cirq_google
from cirq_google.engine import virtual_engine_factory
from google.protobuf import text_format

from cirq_zxz._input.quoting import shortened
from cirq_zxz._input.text import decoded
from cirq_zxz._targets.calibration import Calibration
from cirq_zxz._targets.cirq_device import device_targets
from cirq_zxz._targets.target import Target


def processors() -> list[str]:
    return cirq_google.engine.list_virtual_processors()


def shipped_targets(processor: str, name: str) -> list[Target]:
    device = cirq_google.engine.create_device_from_processor_id(processor)
    return _calibrated(device_targets(device, name), _shipped_calibration(processor))


def processor_targets(processor: Any) -> list[Target]:
    """With the processor's device and current calibration, which may be absent."""
    name = processor.processor_id
    calibration = Calibration(processor.get_current_calibration() or {})
    shipped = _shipped_calibration(name) if name in processors() else calibration
    if shipped.metrics == calibration.metrics:
        calibration = shipped  # It is the noisy virtual machine, of which more is known.
    return _calibrated(device_targets(processor.get_device(), name), calibration)


def specification_targets(path: Path) -> list[Target]:
    """From a DeviceSpecification text proto."""
    specification = cirq_google.api.v2.device_pb2.DeviceSpecification()
    try:
        text_format.Parse(decoded(path.read_bytes()), specification)
        device = cirq_google.GridDevice.from_proto(specification)
    except (text_format.ParseError, ValueError) as error:
        raise ValueError(
            f"{path} is not a valid DeviceSpecification text proto ({shortened(error)}). If it is "
            "a device file, end its name in .toml."
        ) from error
    return device_targets(device, str(path))


def _shipped_calibration(processor: str) -> Calibration:
    metrics = cirq_google.engine.load_median_device_calibration(processor)
    has_phases = processor in virtual_engine_factory.ZPHASE_DATA
    z_phases = cirq_google.engine.load_sample_device_zphase(processor) if has_phases else {}
    # The virtual machine gives SYC the 32 ns of any FSim gate, where the calibration covers 12.
    return Calibration(metrics, z_phases, {"sycamore": 20})


def _calibrated(targets: list[Target], calibration: Calibration) -> list[Target]:
    """The calibrated entanglers first, by their median error per parameter that a gate brings."""

    def rank(target: Target) -> float:
        errors = calibration.cycle_errors(target.entangler.name).values()
        return statistics.median(errors) / target.entangler.core.parameters if errors else 1

    return [calibration.applied_to(target) for target in sorted(targets, key=rank)]

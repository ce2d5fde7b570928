"""Google's devices: a user's processor, or what cirq-google ships."""

import contextlib
import statistics
from pathlib import Path
from typing import Any

import cirq
import cirq_google
from cirq_google.engine import virtual_engine_factory
from google.protobuf import text_format

from cirq_zxz._devices.cirq_device import device_targets
from cirq_zxz._devices.target import Target
from cirq_zxz._devices.vendors.calibration import Calibration
from cirq_zxz._devices.warning import warn
from cirq_zxz._input.quoting import shortened
from cirq_zxz._input.text import decoded


def processors() -> list[str]:
    return cirq_google.engine.list_virtual_processors()


def shipped_targets(processor: str, name: str) -> list[Target]:
    device = cirq_google.engine.create_device_from_processor_id(processor)
    return _calibrated(device_targets(device, name), _shipped_calibration(processor))


def processor_targets(processor: Any) -> list[Target]:
    """A processor's targets, from its default configuration or its device and calibration."""
    config = None
    # Simulated processors have no configurations, and a real one may have no default.
    if hasattr(processor, "get_config"):
        with contextlib.suppress(cirq_google.engine.EngineException):
            config = processor.get_config()
    device = config.effective_device if config else processor.get_device()
    metrics = config.calibration if config else None
    # After cirq-google 1.7, a real processor has a calibration only in its configurations.
    if not metrics and hasattr(processor, "get_current_calibration"):
        metrics = processor.get_current_calibration()
    return _measured_targets(device, processor.processor_id, metrics)


def config_targets(config: Any) -> list[Target]:
    try:
        name = config.processor_id
    except IndexError:  # It was built by hand, without the Engine's form of name.
        name = type(config).__name__
    return _measured_targets(config.effective_device, name, config.calibration)


def specification_targets(path: Path) -> list[Target]:
    """The targets of a DeviceSpecification text proto."""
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


def _measured_targets(device: cirq.Device, name: str, metrics: Any) -> list[Target]:
    targets, calibration = device_targets(device, name), Calibration(metrics or {})
    if metrics is not None and not any(calibration.pair_errors(t.entangler.name) for t in targets):
        warn(
            f"The calibration of {name} has no two-qubit metric that is known here, such as "
            f"cz_inferred_gate_error_pauli. It has: {shortened(', '.join(metrics)) or 'none'}. So "
            "qubits are chosen without regard to those errors, and there is no estimate. Pass "
            "qubits=, or a device file with an [errors] table."
        )
    shipped = _shipped_calibration(name) if name in processors() else calibration
    if shipped.metrics == calibration.metrics:
        calibration = shipped  # It is the noisy virtual machine, of which more is known.
    return _calibrated(targets, calibration)


def _shipped_calibration(processor: str) -> Calibration:
    metrics = cirq_google.engine.load_median_device_calibration(processor)
    has_phases = processor in virtual_engine_factory.ZPHASE_DATA
    z_phases = cirq_google.engine.load_sample_device_zphase(processor) if has_phases else {}
    # The virtual machine gives SYC the 32 ns of any FSim gate, where the calibration covers 12.
    return Calibration(metrics, z_phases, {"sycamore": 20})


def _calibrated(targets: list[Target], calibration: Calibration) -> list[Target]:
    """The calibrated entanglers first, by their median error per parameter that a gate brings."""

    def rank(target: Target) -> float:
        errors = calibration.pair_errors(target.entangler.name).values()
        return statistics.median(errors) / target.entangler.core.parameters if errors else 1

    return [calibration.applied_to(target) for target in sorted(targets, key=rank)]

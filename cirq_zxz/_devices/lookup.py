"""From what a user calls a target to the target itself."""

import functools
import os
from pathlib import Path
from typing import Protocol, runtime_checkable

import attrs
import cirq

from cirq_zxz._devices.cirq_device import device_targets, gateset_targets
from cirq_zxz._devices.device_file import DeviceFile
from cirq_zxz._devices.target import Target
from cirq_zxz._input.quoting import quoted


@runtime_checkable
class Processor(Protocol):
    """What cirq-google's real and simulated processors have in common."""

    @property
    def processor_id(self) -> str: ...

    def get_device(self) -> cirq.Device: ...


@runtime_checkable
class ProcessorConfig(Protocol):
    """cirq-google's class of that name, without the time that its import takes."""

    @property
    def effective_device(self) -> cirq.Device: ...

    @property
    def calibration(self) -> object: ...


TargetLike = str | os.PathLike[str] | cirq.Device | cirq.Gateset | Processor | ProcessorConfig


def find_target(target: TargetLike, entangler: str | None) -> Target:
    options = _options(target)
    for option in options:
        if entangler in (None, option.entangler.name):
            return option
    offered = ", ".join(option.entangler.name for option in options)
    raise ValueError(
        f"{options[0].name} has no entangler {quoted(entangler)}. Choose from: {offered}."
    )


@functools.cache
def named_files() -> dict[str, Path]:
    """The file of each named target."""
    package = Path(__file__).parents[1]
    # A wheel has the folder inside the package, and a checkout has it beside the package.
    folder = package / "devices" if (package / "devices").is_dir() else package.parent / "devices"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _options(target: TargetLike) -> list[Target]:
    if isinstance(target, str) and target in named_files():
        return _named(target)
    if isinstance(target, cirq.Gateset):
        return gateset_targets(target)
    if isinstance(target, cirq.Device):
        options = device_targets(target, type(target).__name__)
        return [attrs.evolve(option, is_custom=True) for option in options]
    is_file = isinstance(target, str | os.PathLike) and os.path.isfile(target)
    is_google = isinstance(target, ProcessorConfig | Processor) and not isinstance(target, type)
    if not is_file and not is_google:
        raise ValueError(
            f"Unknown target {quoted(target)}. Pass one of {', '.join(named_files())}, a "
            "cirq.Device, a cirq.Gateset, a cirq-google processor or ProcessorConfig (which bring "
            "a calibration), or the path of an existing device file (.toml) or DeviceSpecification "
            "text proto."
        )
    if isinstance(target, str | os.PathLike) and Path(target).suffix.lower() == ".toml":
        return DeviceFile(Path(target)).targets(str(Path(target)))
    from cirq_zxz._devices.vendors import google

    # Configurations come first, since one that was built by hand raises when asked for its id.
    if isinstance(target, ProcessorConfig):
        return google.config_targets(target)
    if isinstance(target, Processor):
        return google.processor_targets(target)
    return google.specification_targets(Path(target))


@functools.cache
def _named(name: str) -> list[Target]:
    return DeviceFile(named_files()[name]).targets(name)

"""From what a user calls a target to the target itself."""

import functools
import os
from pathlib import Path

import attrs
import cirq

from cirq_zxz._targets.cirq_device import device_targets
from cirq_zxz._targets.device_file import DeviceFile
from cirq_zxz._targets.target import Target

TargetLike = str | os.PathLike[str] | cirq.Device


def find_target(target: TargetLike, entangler: str | None) -> Target:
    options = _options(target)
    for option in options:
        if entangler in (None, option.entangler.name):
            return option
    offered = ", ".join(option.entangler.name for option in options)
    raise ValueError(f"{options[0].name} has no entangler {entangler!r}. Choose from: {offered}.")


def named_files() -> dict[str, Path]:
    """The file of each named target."""
    package = Path(__file__).parents[1]
    # A wheel has the folder inside the package, and a checkout has it beside the package.
    folder = package / "devices" if (package / "devices").is_dir() else package.parent / "devices"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def _options(target: TargetLike) -> list[Target]:
    if isinstance(target, cirq.Device):
        options = device_targets(target, type(target).__name__)
        return [attrs.evolve(option, is_foreign=True) for option in options]
    if isinstance(target, str) and target in named_files():
        return _named(target)
    if not isinstance(target, str | os.PathLike) or not os.path.isfile(target):
        raise ValueError(
            f"Unknown target {target!r}. Pass one of {', '.join(named_files())}, a cirq.Device, or "
            "the path of an existing device file (.toml) or DeviceSpecification text proto."
        )
    path = Path(target)
    if path.suffix.lower() == ".toml":
        return DeviceFile(path).targets(str(path))
    from cirq_zxz._targets import google  # Takes a second, which other targets are spared.

    return google.specification_targets(path)


@functools.cache
def _named(name: str) -> list[Target]:
    return DeviceFile(named_files()[name]).targets(name)

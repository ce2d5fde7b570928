"""Device files. docs/targets.md describes the format."""

import difflib
import importlib
import itertools
import tomllib
from collections.abc import Collection
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs
import cirq

from cirq_zxz._devices.chip import Chip, Durations
from cirq_zxz._devices.gates.families import FAMILIES
from cirq_zxz._devices.gates.native_gates import NATIVE_GATES
from cirq_zxz._devices.limits import Limits
from cirq_zxz._devices.target import Target
from cirq_zxz._devices.vendors.adapters import VENDORS
from cirq_zxz._input.quoting import quoted, shortened
from cirq_zxz._input.text import decoded

_FORMAT = 1
_MAX_QUBITS = 1000
_COMMON_KEYS = "format", "description", "vendor", "limits"
_CHIP_KEYS = "couplings", "errors", "nanoseconds"  # Each needs the key "qubits".
_KEYS = *_COMMON_KEYS, "entangler", "one_qubit_gates", "qubits", *_CHIP_KEYS
_ERROR_KEYS = "two_qubit", "one_qubit", "readout"


class DeviceFile:
    """A parsed file. Every mistake is reported with the file's name and the key."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._data = tomllib.loads(decoded(path.read_bytes()))
        except tomllib.TOMLDecodeError as error:
            raise ValueError(
                f"{path} is not valid TOML: {shortened(error)}. Correct that line."
            ) from error
        if (version := self._data.get("format", _FORMAT)) != _FORMAT:
            problem = (
                f"must be {_FORMAT}, not {quoted(version)}; a later format needs a later release"
            )
            raise self._mistake("format", problem)

    @property
    def description(self) -> str:
        return str(self._data.get("description", ""))

    def targets(self, name: str) -> list[Target]:
        """One target for each entangler, the default first."""
        vendor = self._choice("vendor", self._data.get("vendor", "none"), ("none", "google", "aqt"))
        limits = VENDORS[vendor].limits._replace(**self._amounts("limits", Limits._fields))
        if vendor == "google":
            from cirq_zxz._devices.vendors import google

            self._known_keys(self._data, (*_COMMON_KEYS, "processor"))
            processor = self._choice("processor", self._data.get("processor"), google.processors())
            return [attrs.evolve(t, limits=limits) for t in google.shipped_targets(processor, name)]

        self._known_keys(self._data, _KEYS)
        listed = self._data.get("entangler")
        listed = listed if isinstance(listed, list) and listed else [listed]
        entanglers = [self._choice("entangler", value, NATIVE_GATES) for value in listed]
        default = "phased_x" if vendor == "aqt" else "phased_xz"
        family = self._data.get("one_qubit_gates", default)
        family = self._choice("one_qubit_gates", family, [default] if vendor == "aqt" else FAMILIES)
        chip = self._chip()
        if family == "clifford_t" and (chip or entanglers != ["cnot"]):
            problem = 'may be "clifford_t" only with the entangler "cnot", and without \'qubits\''
            raise self._mistake("one_qubit_gates", problem)
        device = None
        if vendor == "aqt" or family == "gpi":
            if not {*entanglers} <= ({"ms"} if vendor == "aqt" else {"ms", "zz"}):
                problem = 'must be "ms" on a trapped-ion device, or "zz" with IonQ\'s gates'
                raise self._mistake("entangler", problem)
            if chip is None or not isinstance(chip.qubits[0], cirq.LineQubit):
                raise self._mistake("qubits", "must be a count or a list of numbers for ions")
            vendor = "ionq" if family == "gpi" else vendor
            module = _extra(vendor, name)
            if vendor == "aqt":
                device = module.aqt_device.get_aqt_device(max(q.x for q in chip.qubits) + 1)[0]  # type: ignore[attr-defined]
        shared = FAMILIES[family], chip, device, VENDORS[vendor], limits
        return [Target(name, NATIVE_GATES[entangler], *shared) for entangler in entanglers]

    def _chip(self) -> Chip | None:
        if "qubits" not in self._data:
            if needing := [key for key in _CHIP_KEYS if key in self._data]:
                raise self._mistake("qubits", f"is missing, and '{needing[0]}' needs it")
            return None
        qubits = self._qubits()
        pairs = self._pairs(qubits)
        errors = self._table("errors", _ERROR_KEYS)
        two, one, readout = (
            self._rates(key, errors.get(key, 0), count)
            for key, count in zip(_ERROR_KEYS, (len(pairs), len(qubits), len(qubits)), strict=True)
        )
        is_calibrated = "two_qubit" in errors or "one_qubit" in errors
        rates = dict(zip(pairs, two, strict=True))
        durations = Durations(**self._amounts("nanoseconds", Durations._fields))
        return Chip.of(qubits, rates, one if is_calibrated else None, readout, None, durations)

    def _table(self, name: str, keys: tuple[str, ...]) -> dict[str, Any]:
        if not isinstance(table := self._data.get(name, {}), dict):
            raise self._mistake(name, f"must be a table with the keys {', '.join(keys)}")
        self._known_keys(table, keys, f"{name}.")
        return table

    def _amounts(self, name: str, keys: tuple[str, ...]) -> dict[str, float]:
        for key, value in (table := self._table(name, keys)).items():
            if type(value) not in (int, float) or not value > 0:
                raise self._mistake(f"{name}.{key}", "must be a positive number")
        return table

    def _qubits(self) -> list[cirq.Qid]:
        value = self._data["qubits"]
        if type(value) is int and 0 < value <= _MAX_QUBITS:
            value = list(range(value))
        if not isinstance(value, list) or not 0 < len(value) <= _MAX_QUBITS:
            raise self._mistake(
                "qubits", f"must be a count or a list, of 1 to {_MAX_QUBITS} qubits"
            )
        qubits = [self._qubit("qubits", entry) for entry in value]
        if len(set(qubits)) < len(qubits) or len({type(qubit) for qubit in qubits}) > 1:
            raise self._mistake("qubits", "must list each qubit once, and all in the same way")
        return qubits

    def _qubit(self, key: str, value: Any) -> cirq.Qid:
        if type(value) is int and value >= 0:
            return cirq.LineQubit(value)
        if isinstance(value, list) and [type(part) for part in value] == [int, int]:
            return cirq.GridQubit(*value)
        raise self._mistake(
            key, f"has {quoted(value)}, but a qubit is a number from 0 or [row, column]"
        )

    def _pairs(self, qubits: list[cirq.Qid]) -> list[tuple[cirq.Qid, cirq.Qid]]:
        value = self._data.get("couplings", "all")
        if value == "all":
            return list(itertools.combinations(qubits, 2))
        if not isinstance(value, list):
            raise self._mistake("couplings", 'must be "all" or a list of pairs of qubits')
        pairs: dict[frozenset[cirq.Qid], tuple[cirq.Qid, cirq.Qid]] = {}
        for entry in value:
            if not isinstance(entry, list) or len(entry) != 2:
                raise self._mistake(
                    "couplings", f"has {quoted(entry)}, but each must be a pair of qubits"
                )
            a, b = (self._qubit("couplings", end) for end in entry)
            if a == b or a not in qubits or b not in qubits:
                raise self._mistake(
                    "couplings", f"has {quoted(entry)}, but must join two of 'qubits'"
                )
            if frozenset((a, b)) in pairs:
                raise self._mistake("couplings", f"has {quoted(entry)} twice; list each pair once")
            pairs[frozenset((a, b))] = a, b
        return list(pairs.values())

    def _rates(self, key: str, value: Any, count: int) -> list[float]:
        rates = value if isinstance(value, list) else [value] * count
        if len(rates) != count or not all(type(r) in (int, float) and 0 <= r < 1 for r in rates):
            problem = f"must be a probability from 0 to below 1, or a list of {count} of them"
            raise self._mistake(f"errors.{key}", problem)
        return rates

    def _choice(self, key: str, value: Any, options: Collection[str]) -> str:
        if not isinstance(value, str) or value not in options:
            found = "is missing" if value is None else f"is {quoted(value)}"
            raise self._mistake(key, f"{found}, but must be one of {', '.join(options)}")
        return value

    def _known_keys(self, table: dict[str, Any], known: tuple[str, ...], prefix: str = "") -> None:
        for key in table:
            if key not in known:
                close = difflib.get_close_matches(key, known, 1)
                hint = f"write '{close[0]}'" if close else f"the keys are {', '.join(known)}"
                raise self._mistake(prefix + key, f"is unknown; {hint}")

    def _mistake(self, key: str, problem: str) -> ValueError:
        return ValueError(f"{self._path}: the key '{shortened(key)}' {problem}.")


def _extra(extra: str, name: str) -> ModuleType:
    try:
        return importlib.import_module(f"cirq_{extra}")
    except ImportError as error:
        raise ImportError(
            f"The target {name} needs the extra cirq-zxz[{extra}]. Install it, or run: "
            f"pip install cirq-{extra}"
        ) from error

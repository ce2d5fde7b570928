"""The classical registers of a file that is being written, and conditions in terms of them."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import cirq
import sympy

# The most values of a register that are tried against a condition, or written out for it.
_MAX_VALUES = 1024
_MAX_NESTED_IFS = 40  # Qiskit's parser runs out of stack before 60.

Bit = tuple[str, int]


class Registers:
    """A register for each measurement key. Keys such as c_0 and c_1 share the register m_c."""

    def __init__(self, gates: Iterable[cirq.Gate], declared: Mapping[str, list[str]]) -> None:
        self.sizes: dict[str, int] = {}
        self._bits: dict[str, list[Bit]] = {}
        self._names: dict[str, str] = {}
        self._written: dict[str, set[int]] = {}
        for name, keys in declared.items():
            register = self._register(f"{name}_", len(keys))
            self._bits |= {key: [(register, i)] for i, key in enumerate(keys)}
        for gate in gates:
            if isinstance(gate, cirq.MeasurementGate):
                self._bits_of(gate.key, gate.num_qubits())

    def measured(self, gate: cirq.MeasurementGate) -> list[Bit]:
        """The bits that a measurement writes. From here on they may be 1."""
        for register, index in (bits := self._bits_of(gate.key, gate.num_qubits())):
            self._written[register].add(index)
        return bits

    def tests(self, conditions: frozenset[cirq.Condition]) -> list[str] | None:
        """An `if(...)` for each value of the register at which the conditions hold, or None.

        OpenQASM 2.0 can only compare one whole register with a number. At most one of them fires.
        """
        keys = {key for condition in conditions for key in condition.keys}
        bits = {key: self._bits.get(str(key), []) for key in keys}
        registers = {register for some in bits.values() for register, _ in some}
        is_latest = all(getattr(condition, "index", -1) == -1 for condition in conditions)
        if len(registers) != 1 or not all(bits.values()) or not is_latest:
            return None
        # Conditions that share no key are solved apart, so a wide register is no more work.
        groups: dict[frozenset[cirq.MeasurementKey], list[cirq.Condition]] = {}
        for condition in conditions:
            own, members = frozenset(condition.keys), [condition]
            for other in [other for other in groups if other & own]:
                own, members = own | other, members + groups.pop(other)
            groups[own] = members
        (register,) = registers
        asked = {index for some in bits.values() for _, index in some}
        choices = [[0, 1 << index] for index in self._written[register] - asked]
        for own, members in groups.items():
            if (values := _solutions(members, {key: bits[key] for key in own})) is None:
                return None
            choices.append(values)
        if math.prod(map(len, choices)) > _MAX_VALUES:
            return None
        return [f"if({register}=={n}) " for n in sorted(map(sum, itertools.product(*choices)))]

    def logic(self, conditions: frozenset[cirq.Condition]) -> Any:
        """The conditions' conjunction in SymPy, with tests as symbols. None if not plain logic."""
        tests = [self._logic(getattr(condition, "expr", condition)) for condition in conditions]
        return None if None in tests else sympy.And(*tests)

    def _logic(self, test: Any) -> Any:
        if isinstance(test, sympy.And | sympy.Or | sympy.Xor | sympy.Not):
            parts = [self._logic(part) for part in test.args]
            return None if None in parts else test.func(*parts)
        if isinstance(test, sympy.Symbol | cirq.KeyCondition) and getattr(test, "index", -1) == -1:
            test = sympy.Ne(sympy.Symbol(str(getattr(test, "key", test))), 0)
        if not isinstance(test, sympy.Eq | sympy.Ne) or not test.rhs.is_Integer:
            return None
        if not (bits := self._bits.get(str(test.lhs))) or not 0 <= test.rhs < 2 ** len(bits):
            return None
        # A key's first digit is its most significant, and a register's first bit its least.
        (register, index), number = bits[0], int(f"{int(test.rhs):0{len(bits)}b}"[::-1], 2)
        is_equal = isinstance(test, sympy.Eq)
        if len(bits) > 1:
            atom = sympy.Symbol(f"({register} == {number})")
            return atom if is_equal else ~atom
        atom = sympy.Symbol(f"{register}[{index}]")
        return atom if is_equal == bool(number) else ~atom

    def _bits_of(self, key: str, size: int) -> list[Bit]:
        if len(self._bits.get(key, ())) != size:
            stem, first = key, 0
            if size == 1 and (indexed := re.fullmatch(r"(.+_)(0|[1-9]\d{0,3})", key)):
                stem, first = indexed[1], int(indexed[2])
            register = self._register(stem, first + size)
            self._bits[key] = [(register, first + i) for i in range(size)]
        return self._bits[key]

    def _register(self, stem: str, size: int) -> str:
        if stem not in self._names:
            name = "m_" + re.sub(r"\W", "_", stem, flags=re.ASCII).removeprefix("m_").rstrip("_")
            self._names[stem] = name if name not in self.sizes else f"m{len(self.sizes)}"
        register = self._names[stem]
        self.sizes[register] = max(self.sizes.get(register, 0), size)
        self._written.setdefault(register, set())
        return register


@functools.lru_cache(maxsize=2**12)
def nested_tests(logic: Any) -> list[str] | None:
    """Chains of `if`, of which one fires exactly if the logic holds. None if they are too long."""
    if not 0 < len(atoms := logic.free_symbols) <= _MAX_NESTED_IFS:
        return None if atoms else [""] * bool(logic)
    atom, tests = min(atoms, key=str), list[str]()
    met = f"if ({atom.name.strip('()')}) "
    unmet = f"{met}{{ }} else " if "==" in met else f"if (!{atom}) "
    for head, value in ((met, sympy.true), (unmet, sympy.false)):
        rest = nested_tests(logic.xreplace({atom: value}))
        if rest is None or len(tests) + len(rest) > _MAX_VALUES:
            return None
        tests += (head + test for test in rest)
    return tests


def _solutions(
    conditions: list[cirq.Condition], bits: dict[cirq.MeasurementKey, list[Bit]]
) -> list[int] | None:
    """The values of the register, with its other bits at 0, at which the conditions hold."""
    indices = [index for some in bits.values() for _, index in some]
    if len(conditions) == len(bits) == 1 and (number := _compared_with(conditions[0])) is not None:
        if not 0 <= number < 2 ** len(indices):
            return []
        digits = tuple(cirq.big_endian_int_to_bits(number, bit_count=len(indices)))
        return [_value(digits, indices)]
    if 2 ** len(indices) > _MAX_VALUES:
        return None
    values = []
    for digits in itertools.product((0, 1), repeat=len(indices)):
        data, rest = cirq.ClassicalDataDictionaryStore(), iter(digits)
        for key, some in bits.items():
            data.record_measurement(
                key, [next(rest) for _ in some], cirq.LineQubit.range(len(some))
            )
        if all(condition.resolve(data) for condition in conditions):
            values.append(_value(digits, indices))
    return values


def _value(digits: tuple[int, ...], indices: list[int]) -> int:
    return sum(digit << index for digit, index in zip(digits, indices, strict=True))


def _compared_with(condition: cirq.Condition) -> int | None:
    """The number, if the condition is that a key equals it."""
    test = condition.expr if isinstance(condition, cirq.SympyCondition) else None
    is_plain = isinstance(test, sympy.Eq) and test.lhs.is_Symbol and test.rhs.is_Integer
    return int(test.rhs) if test is not None and is_plain else None

"""Classical variables while a program runs, and the measurement keys that they end up as.

A result is a SymPy symbol, which assignments copy and combine. Only at the end is it known which
bit each result has landed in, and so which key its measurement gets.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import sympy

from cirq_zxz._formats.circuit_file import unused
from cirq_zxz._formats.qasm_reader import conditions
from cirq_zxz._formats.qasm_reader.arithmetic import check_formula
from cirq_zxz._formats.qasm_reader.conditions import Word
from cirq_zxz._formats.qasm_reader.errors import not_taken
from cirq_zxz._formats.qasm_reader.sized import DEFAULT_WIDTH


@attrs.define(eq=False)
class Cell:
    """A variable, which holds a number, a formula or a `Word`, or one bit with its truth value."""

    kind: str
    width: int | None
    test: Any  # The condition under which it was declared.
    value: Any = None
    result: sympy.Symbol | None = None  # The last result that was measured into the cell.


class Layout(NamedTuple):
    keys: dict[sympy.Symbol, str]  # The measurement key of each result.
    registers: dict[str, list[str]]
    lost: list[str]  # The variables that end with a value which is not in their keys.


@attrs.define
class Memory:
    test: Any = sympy.true  # What must hold for the current statement to run.
    reads: int = 0  # Counts reads of variables. An expansion that adds none may be reused.
    _results: list[sympy.Symbol] = attrs.Factory(list)
    _copied: set[sympy.Symbol] = attrs.Factory(set)

    def measure(self, cell: Cell) -> sympy.Symbol:
        """The symbol of a result measured into the cell. It is a new one if the last was copied."""
        # Cirq's conditions see only a key's last result, so a copied one needs a key to itself.
        if cell.result is None or cell.result in self._copied:
            cell.result = sympy.Symbol(f"result {len(self._results)}")
            self._results.append(cell.result)
        cell.value = cell.result
        return cell.result

    def write_bits(self, cells: Sequence[Cell], value: Any) -> None:
        bits = conditions.word_of(value).resized(len(cells))
        for cell, bit in zip(cells, bits, strict=True):
            cell.value = self._stored(cell, bit, cell.value)

    def write(self, cell: Cell, value: Any) -> None:
        if cell.test == self.test and not isinstance(value, Word):
            cell.value = value
            return
        if cell.kind not in ("int", "uint", "bool"):
            raise not_taken(
                f"a variable of type {cell.kind} that depends on a measurement",
                "Put the gates that use it into the if",
            )
        width = 1 if cell.kind == "bool" else cell.width or DEFAULT_WIDTH
        new, old = (conditions.word_of(one or 0).resized(width) for one in (value, cell.value))
        bits = tuple(self._stored(cell, *pair) for pair in zip(new, old, strict=True))
        cell.value = conditions.simplest(Word(bits, cell.kind.replace("bool", "bit")))

    def _stored(self, cell: Cell, new: Any, old: Any) -> Any:
        if cell.test != self.test and new != old:
            new = (self.test & new) | (~self.test & old)
        if new is not sympy.true and new is not sympy.false:
            check_formula(new, "the assignment")
            self._copied |= new.free_symbols
        return new

    def layout(
        self, variables: Mapping[str, Sequence[Cell]], outputs: list[str], taken: Collection[str]
    ) -> Layout:
        """Bit i of the variable c is the key c_i. Other results go to the register `local`.

        Of the bits that hold one result, a declared output gets it, and else the one that it was
        measured into.
        """
        bits = {name: _bits(cells) for name, cells in variables.items()}
        registers = {name: [f"{name}_{i}" for i in range(len(own))] for name, own in bits.items()}
        held = {name: [*zip(own, registers[name], strict=True)] for name, own in bits.items()}
        measured = (
            (cell.value, key)
            for name, cells in variables.items()
            for cell, key in zip(cells, registers[name], strict=False)
            if cell.value is cell.result
        )
        keys: dict[sympy.Symbol, str] = {}
        for claims in (*(held.get(name, ()) for name in outputs), measured, *held.values()):
            for bit, key in claims:
                if isinstance(bit, sympy.Symbol):
                    keys.setdefault(bit, key)
        lost = [
            name
            for name, own in held.items()
            if any(bit is not sympy.false and keys.get(bit) != key for bit, key in own)
        ]
        if others := [result for result in self._results if result not in keys]:
            name = unused("local", taken)
            registers[name] = [f"{name}_{i}" for i in range(len(others))]
            keys.update(zip(others, registers[name], strict=True))
        return Layout(keys, registers, lost)


def _bits(cells: Sequence[Cell]) -> list[Any]:
    """The bits of a register, or those of an integer up to the last that may be 1."""
    if not cells or cells[0].kind == "bit":
        return [cell.value for cell in cells]
    bits = cells[0].value.bits
    return [*bits[: max(i for i, bit in enumerate(bits) if bit is not sympy.false) + 1]]

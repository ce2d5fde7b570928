"""Braket's result pragmas as measurements, and a warning about each pragma that is skipped."""

import re
from collections.abc import Collection

import cirq

from cirq_zxz._devices.warning import warn
from cirq_zxz._formats.qasm_reader.errors import at_line
from cirq_zxz._formats.qasm_reader.parser import parse_operands
from cirq_zxz._formats.qasm_reader.scope import Scope
from cirq_zxz._formats.qasm_reader.syntax import Pragma
from cirq_zxz._input.circuits import Refusal
from cirq_zxz._input.quoting import quoted

Turn = tuple[cirq.Gate, ...]

_RESULT = re.compile(r"#?pragma\s+braket\s+result\s+(\w+)\s*(.*)")
_FACTOR = re.compile(r"\s*([xyzhi])\s*(?:\(([^()]*)\)|all)\s*")
# The gates before a measurement of each observable, so that its eigenvalue +1 reads as the bit 0.
_TURNS: dict[str, Turn] = {"x": (cirq.H,), "y": (cirq.X**0.5,), "z": (), "h": (cirq.Y**-0.25,)}


def measured_bases(pragmas: list[Pragma], scope: Scope, idle: Collection[int]) -> dict[int, Turn]:
    """The wires to measure at the end, each after its turn. `all` leaves out the `idle` ones."""
    results = [(one, match) for one in pragmas if (match := _RESULT.fullmatch(one.text))]
    if skipped := [one for one in pragmas if not _RESULT.fullmatch(one.text)]:
        more = f", and {len(skipped) - 1} more pragmas or annotations" * (len(skipped) > 1)
        warn(
            f"Skipped {quoted(skipped[0].text)} at line {skipped[0].line}{more}. Write what is "
            "meant as gates, if the circuit depends on it."
        )
    bases: dict[int, Turn] = {}
    for pragma, match in results:
        try:
            wanted = _bases(match[1], match[2], scope, idle)
        except Refusal as error:
            raise at_line(pragma.line, error) from None
        if wanted is None:
            warn(
                f"Skipped {quoted(pragma.text)} at line {pragma.line}, which is no measurement of "
                "single qubits. Work it out from the circuit's final state."
            )
        elif any(bases.setdefault(wire, turn) != turn for wire, turn in wanted):
            warn(
                f"The result pragmas were skipped, since that at line {pragma.line} cannot be "
                "measured in one run with the others, qubit by qubit. Work the results out from "
                "the circuit's final state, or add measurements."
            )
            return {}
    return bases


def _bases(
    kind: str, text: str, scope: Scope, idle: Collection[int]
) -> list[tuple[int, Turn]] | None:
    def wires(operands: str | None) -> list[int]:
        if not operands or operands == "all":
            return [wire for wire in scope.wires if wire not in idle]
        registers = (scope.register(one, "qubit") for one in parse_operands(operands))
        return [wire for register in registers for wire in register.elements]

    if kind == "probability":
        return [(wire, ()) for wire in wires(text)]
    factors = [match for part in text.split("@") if (match := _FACTOR.fullmatch(part))]
    if kind not in ("sample", "expectation", "variance") or len(factors) <= text.count("@"):
        return None
    return [(wire, _TURNS[one[1]]) for one in factors if one[1] != "i" for wire in wires(one[2])]

"""The gates that a program may call, each tied to the gates that its body called when defined."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from cirq_zxz._formats.qasm_reader import syntax
from cirq_zxz._formats.qasm_reader.errors import at_line, mistake, not_taken
from cirq_zxz._formats.qasm_reader.library import Primitive
from cirq_zxz._formats.qasm_reader.scope import Register, Scope
from cirq_zxz._input.circuits import Refusal, check_nesting, check_width
from cirq_zxz._input.quoting import shortened

# Qiskit and pytket declare these as opaque gates. They only hold other gates back.
_PAUSE = re.compile(r"delay|sleep|(order|group)\d+")


@attrs.frozen(eq=False)
class Defined:
    definition: syntax.Definition
    callees: Mapping[str, Gate]
    depth: int
    is_standard: bool
    names: frozenset[str]  # The names that its body mentions.

    @property
    def num_parameters(self) -> int:
        return len(self.definition.parameters)

    @property
    def num_qubits(self) -> int:
        return len(self.definition.qubits)

    def scope(self, outer: Scope, angles: tuple[Any, ...]) -> Scope:
        """The names that the gate's body sees. Its qubits are the wires from 0."""
        names = dict(zip(self.definition.parameters, angles, strict=True))
        for wire, name in enumerate(self.definition.qubits):
            names[name] = Register("qubit", (wire,))
        return outer.inner(names, [*range(self.num_qubits)])


Gate = Primitive | Defined


class Modifier(NamedTuple):
    """Either controls with these values, or a power."""

    controls: tuple[int, ...] = ()
    power: Any = 1


def defined(
    definition: syntax.Definition, gates: Mapping[str, Gate], *, is_standard: bool = False
) -> Gate:
    line, name, parameters, qubits, body = definition
    if len({*parameters, *qubits}) < len(parameters) + len(qubits):
        raise mistake(f"two arguments of {shortened(name)} have one name")
    if body is None and _PAUSE.fullmatch(name):
        duration = float("nan") if parameters else None
        body = [syntax.Pause(line, (), duration)]
    known = gates.get(name) if body is None else None
    if known and (known.num_parameters, known.num_qubits) == (len(parameters), len(qubits)):
        return known
    callees = dict(_callees(body or [], qubits, gates))
    depth = 1 + max((g.depth for g in callees.values() if isinstance(g, Defined)), default=0)
    check_nesting(depth)
    names = frozenset(_names(body))
    return Defined(definition._replace(body=body), callees, depth, is_standard, names)


def _callees(
    body: list[syntax.Statement], qubits: tuple[str, ...], gates: Mapping[str, Gate]
) -> Iterator[tuple[str, Gate]]:
    for statement in body:
        if isinstance(statement, syntax.For):
            yield from _callees(statement.body, qubits, gates)
            continue
        try:
            if not isinstance(statement, syntax.Call | syntax.Pause | syntax.Reset):
                raise not_taken("anything but gates, loops, resets and barriers inside a gate")
            if strangers := [name for name, _ in statement.operands if name not in qubits]:
                raise mistake(f"{shortened(strangers[0])} is no qubit of this gate")
            if isinstance(statement, syntax.Call):
                yield _callee(statement, gates), called(statement, gates)
        except Refusal as error:
            raise at_line(statement.line, error) from None


def called(call: syntax.Call, gates: Mapping[str, Gate]) -> Gate:
    if (gate := gates.get(_callee(call, gates))) is None:
        raise mistake(f"the gate {shortened(call.name)} is not defined")
    if len(call.angles) != gate.num_parameters:
        raise mistake(
            f"{shortened(call.name)} has {gate.num_parameters} parameters, not {len(call.angles)}"
        )
    return gate


def angles_of(call: syntax.Call, gate: Gate, scope: Scope) -> tuple[Any, ...]:
    """The call's angles, with None for any that the gate ignores, as Qiskit's may be strings."""
    if not isinstance(gate, Defined):
        return tuple([scope.angle(angle) for angle in call.angles])
    given = zip(gate.definition.parameters, call.angles, strict=True)
    return tuple([scope.angle(angle) if name in gate.names else None for name, angle in given])


def _names(piece: object) -> Iterator[str]:
    if isinstance(piece, syntax.Reference):
        yield piece.name
    for inner in piece if isinstance(piece, tuple | list) else ():
        yield from _names(inner)


def _callee(call: syntax.Call, gates: Mapping[str, Gate]) -> str:
    """The name of the gate that is called. For Cirq's reader, cu with three angles means cu3."""
    is_short = call.name == "cu" and len(call.angles) == 3
    return "cu3" if is_short and getattr(gates.get("cu"), "num_parameters", 4) == 4 else call.name


def modifier(formula: syntax.Formula, scope: Scope) -> Modifier:
    name, arguments = formula
    if name == "inv" and not arguments:
        return Modifier(power=-1)
    if name == "pow" and len(arguments) == 1:
        return Modifier(power=scope.angle(arguments[0]))
    if name not in ("ctrl", "negctrl") or len(arguments) > 1:
        raise mistake(f"{shortened(name)} is no modifier with {len(arguments)} arguments")
    if (count := scope.integer(arguments[0]) if arguments else 1) < 1:
        raise mistake(f"{name} needs at least one control")
    check_width(count)
    return Modifier(controls=(int(name == "ctrl"),) * count)

"""OpenQASM 2.0 that needs nothing beyond the standard library. Native gates are defined in it."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

import cirq
import sympy

from cirq_zxz._core.circuit.euler import zxz_exponents
from cirq_zxz._input.quoting import shortened


def _exchange(angle: str) -> str:
    """exp(i·angle·(XX + YY)/2)."""
    core = f"cx a,b; rx(-({angle})) a; rz(-({angle})) b; cx a,b;"
    return f"rx(pi/2) a; rx(pi/2) b; {core} rx(-pi/2) a; rx(-pi/2) b;"


_XX = "cx a,b; rx(2*t) a; cx a,b;"
# Angles are in radians, and each gate is right up to a global phase.
_DEFINITIONS = {
    "iswap": f"a,b {{ {_exchange('pi/2')} }}",
    "sqrt_iswap": f"a,b {{ {_exchange('pi/4')} }}",
    "sqrt_iswap_inv": f"a,b {{ {_exchange('-pi/4')} }}",
    "sycamore": f"a,b {{ {_exchange('-pi/2')} cu1(-pi/6) a,b; }}",
    "ms": f"(t) a,b {{ {_XX} }}",
    "zz": "(t) a,b { cx a,b; rz(2*t) b; cx a,b; }",
    "ionq_ms": f"(p,r,t) a,b {{ rz(-p) a; rz(-r) b; {_XX} rz(p) a; rz(r) b; }}",
    "phased_x": "(t,p) a { rz(-p) a; rx(t) a; rz(p) a; }",
    "gpi": "(p) a { rz(-p) a; x a; rz(p) a; }",
    "gpi2": "(p) a { rz(-p) a; rx(pi/2) a; rz(p) a; }",
}


def qasm_text(circuit: cirq.Circuit, qubits: Sequence[cirq.Qid], entangler: str) -> str:
    places = {qubit: f"q[{i}]" for i, qubit in enumerate(qubits)}
    bits = _Bits(circuit)
    lines: list[str] = []
    used = set()
    for op in circuit.all_operations():
        condition, gate = bits.condition(op), op.without_classical_controls().gate
        wires = [places[qubit] for qubit in op.qubits]
        if isinstance(gate, cirq.MeasurementGate) and not gate.confusion_map:
            flips = [f"x {wire};" for wire in itertools.compress(wires, gate.invert_mask)]
            reads = (
                f"measure {w} -> {r}[{i}];"
                for w, (r, i) in zip(wires, bits.of(gate.key), strict=True)
            )
            lines += (condition + line for line in (*flips, *reads, *flips))
        elif isinstance(gate, cirq.ResetChannel):
            lines.append(f"{condition}reset {wires[0]};")
        elif gate is not None and cirq.has_unitary(gate) and not isinstance(gate, cirq.WaitGate):
            name, angles = _spelled(gate, entangler)
            used.add(name)
            arguments = f"({','.join(map(_real, angles))})" * bool(angles)
            lines.append(f"{condition}{name}{arguments} {','.join(wires)};")
        else:
            raise _inexpressible(op)
    header = ["OPENQASM 2.0;", 'include "qelib1.inc";']
    header += (f"gate {name} {body}" for name, body in _DEFINITIONS.items() if name in used)
    header += [f"// Qubits: [{', '.join(map(str, qubits))}]", f"qreg q[{len(qubits)}];"] * bool(
        qubits
    )
    header += (f"creg {register}[{size}];" for register, size in bits.sizes.items())
    return "\n".join(header + lines)


def _spelled(gate: cirq.Gate, entangler: str) -> tuple[str, list[float]]:
    if type(gate).__module__.startswith("cirq_ionq"):
        fields = vars(gate)
        angles = [math.tau * fields[name] for name in ("phi", "phi0", "phi1") if name in fields]
        angles += [math.pi * fields["theta"]] if "theta" in fields else []
        return {"MS": "ionq_ms"}.get(str(gate), str(gate).lower()), angles
    if isinstance(gate, cirq.XXPowGate | cirq.ZZPowGate):
        return entangler, [math.pi / 2 * float(gate.exponent)]
    if gate.num_qubits() == 2:
        return {"cnot": "cx"}.get(entangler, entangler), []
    if isinstance(gate, cirq.PhasedXPowGate):
        return "phased_x", [math.pi * float(gate.exponent), math.pi * float(gate.phase_exponent)]
    if isinstance(gate, cirq.ZPowGate):
        return "rz", [math.pi * float(gate.exponent)]
    a, b, c, _ = (math.pi * float(exponent) for exponent in zxz_exponents(cirq.unitary(gate)))
    return "u3", [b, c - math.pi / 2, a + math.pi / 2]


def _real(value: float) -> str:
    """A strict reader wants a point in every real number."""
    text = repr(float(value))
    return text if "." in text else text.replace("e", ".0e")


def _inexpressible(op: cirq.Operation) -> ValueError:
    return ValueError(f"OpenQASM 2.0 cannot express {shortened(op)}. Write JSON instead.")


class _Bits:
    """A register for each measurement key. Keys such as c_0 and c_1 share the register c."""

    def __init__(self, circuit: cirq.Circuit) -> None:
        self.sizes: dict[str, int] = {}
        self._bits: dict[str, list[tuple[str, int]]] = {}
        self._registers: dict[str, str] = {}
        for op in circuit.all_operations():
            if isinstance(gate := op.without_classical_controls().gate, cirq.MeasurementGate):
                self._add(gate.key, gate.num_qubits())

    def of(self, key: str) -> list[tuple[str, int]]:
        if key not in self._bits:
            self._add(key, 1)
        return self._bits[key]

    def condition(self, op: cirq.Operation) -> str:
        """OpenQASM 2.0 can only compare one whole register with a number."""
        if not op.classical_controls:
            return ""
        wanted = dict(
            pair for control in op.classical_controls for pair in self._asked(control, op)
        )
        register = next(iter(wanted))[0]
        if wanted.keys() != {(register, i) for i in range(self.sizes[register])}:
            raise _inexpressible(op)
        return f"if({register}=={sum(bit << i for (_, i), bit in wanted.items())}) "

    def _asked(
        self, control: cirq.Condition, op: cirq.Operation
    ) -> Iterator[tuple[tuple[str, int], int]]:
        bits, value = self.of(str(control.keys[0])), None
        if isinstance(control, cirq.KeyCondition) and control.index == -1 and len(bits) == 1:
            value = 1
        elif isinstance(control, cirq.SympyCondition) and isinstance(
            test := control.expr, sympy.Eq
        ):
            value = int(test.rhs) if test.lhs.is_Symbol and test.rhs.is_Integer else None
        if value is None or not 0 <= value < 2 ** len(bits):
            raise _inexpressible(op)
        return zip(bits, cirq.big_endian_int_to_bits(value, bit_count=len(bits)), strict=True)

    def _add(self, key: str, size: int) -> None:
        stem, first = key, 0
        if size == 1 and (indexed := re.fullmatch(r"(.+_)(0|[1-9]\d{0,3})", key)):
            stem, first = indexed[1], int(indexed[2])
        if stem not in self._registers:
            name = "m_" + re.sub(r"\W", "_", stem, flags=re.ASCII).removeprefix("m_").rstrip("_")
            self._registers[stem] = name if name not in self.sizes else f"m{len(self.sizes)}"
        register = self._registers[stem]
        self.sizes[register] = max(self.sizes.get(register, 0), first + size)
        self._bits[key] = [(register, first + i) for i in range(size)]

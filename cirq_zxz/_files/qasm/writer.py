"""OpenQASM 2.0 that needs nothing beyond the standard library. Native gates are defined in it."""

import itertools
import math
from collections.abc import Hashable, Iterator

import cirq

from cirq_zxz._core.circuit.euler import zxz_exponents
from cirq_zxz._emit.moments import keys_touched
from cirq_zxz._files.circuit_file import CircuitFile
from cirq_zxz._files.qasm.registers import Registers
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
    "wait": "(nanoseconds) a { id a; }",
}


def qasm_text(program: CircuitFile, entangler: str) -> str:
    circuit, qubits, declared, notes = program
    places = {qubit: f"q[{i}]" for i, qubit in enumerate(qubits)}
    registers = Registers(circuit, declared)
    lines: list[str] = []
    used = set()
    for op in _measuring_late(circuit):
        gate, wires = op.without_classical_controls().gate, [places[qubit] for qubit in op.qubits]
        if isinstance(gate, cirq.MeasurementGate) and not gate.confusion_map:
            flips = [f"x {wire};" for wire in itertools.compress(wires, gate.invert_mask)]
            bits = zip(wires, registers.measured(gate), strict=True)
            statements = [*flips, *(f"measure {w} -> {r}[{i}];" for w, (r, i) in bits), *flips]
        elif isinstance(gate, cirq.ResetChannel):
            statements = [f"reset {wires[0]};"]
        elif gate is not None and cirq.has_unitary(gate) and not cirq.is_parameterized(gate):
            name, angles = _spelled(gate, entangler)
            used.add(name)
            arguments = f"({','.join(map(_real, angles))})" * bool(angles)
            operands = wires if name == "wait" else [",".join(wires)]
            statements = [f"{name}{arguments} {operand};" for operand in operands]
        else:
            raise _inexpressible(op)
        tests = registers.tests(op.classical_controls) if op.classical_controls else [""]
        if tests is None:
            raise _inexpressible(op)
        lines += (test + statement for test in tests for statement in statements)
    header = ["OPENQASM 2.0;", 'include "qelib1.inc";']
    header += (f"gate {name} {body}" for name, body in _DEFINITIONS.items() if name in used)
    if qubits:
        comments = f"Qubits: [{', '.join(map(str, qubits))}]", *notes
        header += [
            *(f"// {' '.join(text.split())}" for text in comments),
            f"qreg q[{len(qubits)}];",
        ]
    header += (f"creg {register}[{size}];" for register, size in registers.sizes.items())
    return "\n".join(header + lines)


def _measuring_late(circuit: cirq.AbstractCircuit) -> Iterator[cirq.Operation]:
    """Each measurement just before it is needed. Until then, conditions know its bit to be 0."""
    waiting: dict[Hashable, tuple[int, cirq.Operation]] = {}
    for position, op in enumerate(circuit.all_operations()):
        needs = *op.qubits, *keys_touched(op)
        for _, earlier in sorted({waiting[need] for need in needs if need in waiting}):
            for need in (*earlier.qubits, *keys_touched(earlier)):
                del waiting[need]
            yield earlier
        if isinstance(op.gate, cirq.MeasurementGate):
            waiting |= dict.fromkeys(needs, (position, op))
        else:
            yield op
    yield from (op for _, op in sorted(set(waiting.values())))


def _spelled(gate: cirq.Gate, entangler: str) -> tuple[str, list[float]]:
    if isinstance(gate, cirq.WaitGate):
        return "wait", [float(gate.duration.total_nanos())]
    if type(gate).__module__.startswith("cirq_ionq"):
        fields = vars(gate)
        angles = [math.tau * fields[name] for name in ("phi", "phi0", "phi1") if name in fields]
        angles += [math.pi * fields["theta"]] if "theta" in fields else []
        return {"MS": "ionq_ms"}.get(str(gate), str(gate).lower()), angles
    if isinstance(gate, cirq.XXPowGate | cirq.ZZPowGate):
        return entangler, [math.pi / 2 * float(gate.exponent)]
    if entangler == "partial_cz" and isinstance(gate, cirq.CZPowGate):
        return "cu1", [math.pi * float(gate.exponent)]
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

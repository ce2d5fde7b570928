"""Gates by their names in a file that is written, and the definitions of those names.

Angles are in radians, and each gate is right up to a global phase.
"""

import math
import re
from collections.abc import Collection
from typing import Any

import cirq
import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.euler import u_angles, zxz_exponents
from cirq_zxz._devices.gates.clifford_t import CLIFFORD_T_GATES


def _exchange(angle: str) -> str:
    """exp(i·angle·(XX + YY)/2)."""
    core = f"cx a,b; rx(-({angle})) a; rz(-({angle})) b; cx a,b;"
    return f"rx(pi/2) a; rx(pi/2) b; {core} rx(-pi/2) a; rx(-pi/2) b;"


# Version 3 does without stdgates.inc, which would take the names t, s, x and p from the symbols.
# Only a U with θ = 0 is controlled here, on whose phase all tools agree. Parameters are in
# alphabetical order, since Qiskit's reader of version 3 binds them in that order.
_OF_QELIB1 = {
    "u3": "(t0,t1,t2) a { U(t0,t1,t2) a; }",
    "rx": "(t) a { U(t,-pi/2,pi/2) a; }",
    "rz": "(t) a { U(0,0,t) a; }",
    "x": "a { U(pi,0,pi) a; }",
    "y": "a { U(pi,pi/2,pi/2) a; }",
    "z": "a { U(0,0,pi) a; }",
    "h": "a { U(pi/2,0,pi) a; }",
    "s": "a { U(0,0,pi/2) a; }",
    "sdg": "a { U(0,0,-pi/2) a; }",
    "t": "a { U(0,0,pi/4) a; }",
    "tdg": "a { U(0,0,-pi/4) a; }",
    "id": "a { U(0,0,0) a; }",
    "cu1": "(t) a,b { ctrl @ U(0,0,t) a,b; }",
    "cz": "a,b { cu1(pi) a,b; }",
    "cx": "a,b { U(-pi/2,0,0) b; cz a,b; U(pi/2,0,0) b; }",
}
_XX = "cx a,b; rx(2*t) a; cx a,b;"
_NATIVE = {
    "iswap": f"a,b {{ {_exchange('pi/2')} }}",
    "sqrt_iswap": f"a,b {{ {_exchange('pi/4')} }}",
    "sqrt_iswap_inv": f"a,b {{ {_exchange('-pi/4')} }}",
    "sycamore": f"a,b {{ {_exchange('-pi/2')} cu1(-pi/6) a,b; }}",
    "ms": f"(t) a,b {{ {_XX} }}",
    "zz": "(t) a,b { cx a,b; rz(2*t) b; cx a,b; }",
    "ionq_ms": f"(p,r,t) a,b {{ rz(-p) a; rz(-r) b; {_XX} rz(p) a; rz(r) b; }}",
    "phased_x": "(angle_x,axis) a { rz(-axis) a; rx(angle_x) a; rz(axis) a; }",
    "gpi": "(p) a { rz(-p) a; x a; rz(p) a; }",
    "gpi2": "(p) a { rz(-p) a; rx(pi/2) a; rz(p) a; }",
    "wait": "(nanoseconds) a { id a; }",
}
_CLIFFORD_T_NAMES = {gate: name for name, gate in CLIFFORD_T_GATES.items()}
_FIXED_PAIRS = {
    "cz": cirq.unitary(cirq.CZ),
    "cx": cirq.unitary(cirq.CNOT),
    "iswap": cirq.unitary(cirq.ISWAP),
    "sqrt_iswap": cirq.unitary(cirq.SQRT_ISWAP),
    "sqrt_iswap_inv": cirq.unitary(cirq.SQRT_ISWAP_INV),
    "sycamore": cirq.unitary(cirq.FSimGate(math.pi / 2, math.pi / 6)),
}


def definitions(used: Collection[str], version: int) -> dict[str, str]:
    """The definitions of the `used` gates and of all that they call, the callees first."""
    known = (_OF_QELIB1 if version == 3 else {}) | _NATIVE
    needed = set(used)
    for name in reversed(known):
        needed.update(re.findall(r"[{;] (\w+)", known[name]) if name in needed else ())
    return {name: f"gate {name} {body}" for name, body in known.items() if name in needed}


def call_of(gate: cirq.Gate) -> tuple[str, list[Any]] | None:
    """The gate's name and its angles, which may have symbols. None if it has no name."""
    pi = math.pi
    if type(gate).__module__.startswith("cirq_ionq") and not cirq.is_parameterized(gate):
        fields = vars(gate)
        angles = [math.tau * fields[name] for name in ("phi", "phi0", "phi1") if name in fields]
        angles += [pi * fields["theta"]] if "theta" in fields else []
        return {"MS": "ionq_ms"}.get(str(gate), str(gate).lower()), angles
    if isinstance(gate, cirq.XXPowGate | cirq.ZZPowGate):
        return "ms" if isinstance(gate, cirq.XXPowGate) else "zz", [pi / 2 * gate.exponent]
    if isinstance(gate, cirq.CZPowGate):
        return ("cz", []) if gate.exponent == 1 else ("cu1", [pi * gate.exponent])
    if isinstance(gate, cirq.PhasedXPowGate):
        return "phased_x", [pi * gate.exponent, pi * gate.phase_exponent]
    if isinstance(gate, cirq.ZPowGate):
        return "rz", [pi * gate.exponent]
    if cirq.is_parameterized(gate):
        return _symbolic_call(gate)
    if not 0 < gate.num_qubits() <= 2 or (matrix := cirq.unitary(gate, None)) is None:
        return None
    if gate.num_qubits() == 1:
        a, b, c, _ = zxz_exponents(matrix)
        return "u3", u_angles(a, b, c).tolist()
    for name, fixed in _FIXED_PAIRS.items():
        if np.abs(matrix - fixed).max() <= tolerances.NOISE:
            return name, []
    return None


def clifford_t_call_of(gate: cirq.Gate) -> tuple[str, list[Any]] | None:
    """As `call_of`, but T is `t` and not a rotation by π/4, and likewise for Clifford gates."""
    name = _CLIFFORD_T_NAMES.get(gate) if isinstance(gate, cirq.EigenGate) else None
    return (name, []) if name else call_of(gate)


def _symbolic_call(gate: cirq.Gate) -> tuple[str, list[Any]] | None:
    if isinstance(gate, cirq.XPowGate):
        return "rx", [math.pi * gate.exponent]
    if isinstance(gate, cirq.YPowGate):
        return "u3", [math.pi * gate.exponent, 0, 0]
    if isinstance(gate, cirq.PhasedXZGate):
        axis = gate.axis_phase_exponent
        return "u3", u_angles(-axis, gate.x_exponent, gate.z_exponent + axis).tolist()
    return None

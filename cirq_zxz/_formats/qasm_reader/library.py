"""The gates that need no definition: those of Qiskit's, pytket's and Braket's include files.

Their global phases, which show under a control, are Qiskit's and Braket's.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import cirq

from cirq_zxz._formats.qasm_reader.parts import DisputedPhase, Part, Phase
from cirq_zxz._input.cirq_values import ROTATIONS

# The include files that we know, each with its version of OpenQASM.
INCLUDES = {"qelib1.inc": 2, "hqslib1.inc": 2, "hqslib1_dev.inc": 2}
INCLUDES |= {"stdgates.inc": 3, "braket_gates.inc": 3}


class Primitive(NamedTuple):
    num_parameters: int
    num_qubits: int
    gates: Callable[..., list[cirq.Gate]]  # Makes its gates from the angles, in units of π.
    size: int = 1  # How many gates that makes.

    def parts(self, angles: tuple[Any, ...]) -> list[Part]:
        gates = self.gates(*[_reduced(angle) / math.pi for angle in angles])
        return [Part(gate, tuple(range(gate.num_qubits()))) for gate in gates]


def _reduced(angle: Any) -> Any:
    """The angle modulo 4π, the period of every gate. Dividing by π would round a large one."""
    if isinstance(angle, int | float) and abs(angle) > 2 * math.tau:
        return 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))
    return angle


def _u(phase: type[Phase] | None) -> Primitive:
    def gates(theta: Any, phi: Any, lam: Any) -> list[cirq.Gate]:
        axis = 0.5 - lam
        turn = cirq.PhasedXZGate(x_exponent=theta, z_exponent=phi + lam, axis_phase_exponent=axis)
        return [turn, phase(-theta / 2)] if phase else [turn]

    return Primitive(3, 1, gates, size=2)


# The first entry of Qiskit's U is cos(θ/2). The specification's U is exp(iθ/2) times that matrix.
QISKIT_U, SPECIFIED_U, DISPUTED_U = _u(Phase), _u(None), _u(DisputedPhase)


def _fixed(gate: cirq.Gate) -> Primitive:
    return Primitive(0, gate.num_qubits(), lambda: [gate])


def _rotation(family: Callable[..., cirq.Gate], size: int) -> Primitive:
    return Primitive(1, size, lambda angle: [family(exponent=angle)])


PRIMITIVES = {
    "U": QISKIT_U,
    "gphase": Primitive(1, 0, lambda angle: [Phase(angle)]),
    "id": _fixed(cirq.X**0),
    "x": _fixed(cirq.X),
    "y": _fixed(cirq.Y),
    "z": _fixed(cirq.Z),
    "h": _fixed(cirq.H),
    "s": _fixed(cirq.S),
    "t": _fixed(cirq.T),
    "sx": _fixed(cirq.X**0.5),
    "swap": _fixed(cirq.SWAP),
    "iswap": _fixed(cirq.ISWAP),
    "p": _rotation(cirq.ZPowGate, 1),
    "xy": _rotation(cirq.ISwapPowGate, 2),
    **{f"r{axes.lower()}": _rotation(family, len(axes)) for axes, family in ROTATIONS.items()},
}

DEFINITIONS = """
gate u0(t) a { id a; }
gate u2(p,l) a { U(pi/2,p,l) a; }
gate r(t,p) a { U(t,p-pi/2,pi/2-p) a; }
gate sdg a { inv @ s a; }
gate tdg a { inv @ t a; }
gate sxdg a { inv @ sx a; }
gate cx a,b { ctrl @ x a,b; }
gate cy a,b { ctrl @ y a,b; }
gate cz a,b { ctrl @ z a,b; }
gate ch a,b { ctrl @ h a,b; }
gate cs a,b { ctrl @ s a,b; }
gate csdg a,b { ctrl @ sdg a,b; }
gate csx a,b { ctrl @ sx a,b; }
gate cp(t) a,b { ctrl @ p(t) a,b; }
gate crx(t) a,b { ctrl @ rx(t) a,b; }
gate cry(t) a,b { ctrl @ ry(t) a,b; }
gate crz(t) a,b { ctrl @ rz(t) a,b; }
gate cu3(t,p,l) a,b { ctrl @ U(t,p,l) a,b; }
gate cu(t,p,l,g) a,b { p(g) a; cu3(t,p,l) a,b; }
gate cswap a,b,c { ctrl @ swap a,b,c; }
gate ccx a,b,c { ctrl(2) @ x a,b,c; }
gate c3x a,b,c,d { ctrl(3) @ x a,b,c,d; }
gate c3sqrtx a,b,c,d { ctrl(3) @ sx a,b,c,d; }
gate c4x a,b,c,d,e { ctrl(4) @ x a,b,c,d,e; }
gate rccx a,b,c { h c; t c; cx b,c; tdg c; cx a,c; t c; cx b,c; tdg c; h c; }
gate rc3x a,b,c,d {
    h d; t d; cx c,d; tdg d; h d;
    for i in [0:1] { cx a,d; t d; cx b,d; tdg d; }
    h d; t d; cx c,d; tdg d; h d;
}

// Braket
gate cphaseshift00(t) a,b { negctrl(2) @ gphase(t) a,b; }
gate cphaseshift01(t) a,b { negctrl @ p(t) a,b; }
gate cphaseshift10(t) a,b { negctrl @ p(t) b,a; }
gate pswap(t) a,b { swap a,b; rzz(t) a,b; gphase(t/2); }
gate ecr a,b { h b; rzz(pi/2) a,b; h b; x a; }
gate gpi(p) a { U(pi,p,pi-p) a; }
gate gpi2(p) a { r(pi/2,p) a; }
gate ms(p,l,t) a,b { rz(-p) a; rz(-l) b; rxx(t) a,b; rz(p) a; rz(l) b; }

// pytket
gate ZZ a,b { rzz(pi/2) a,b; }
gate Rxxyyzz(x,y,z) a,b { rxx(x) a,b; ryy(y) a,b; rzz(z) a,b; }
"""

# Each gate's other names.
SYNONYMS = {
    "U": "u u3",
    "id": "i",
    "p": "u1 phase phaseshift",
    "r": "prx U1q",
    "rz": "Rz",
    "sdg": "si",
    "tdg": "ti",
    "sx": "v",
    "sxdg": "vi",
    "cx": "CX cnot",
    "csx": "cv",
    "cp": "cu1 cphase cphaseshift",
    "ccx": "ccnot",
    "rxx": "xx",
    "ryy": "yy",
    "rzz": "zz RZZ",
}

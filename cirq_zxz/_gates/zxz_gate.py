"""A gate for any unitary matrix."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable
from typing import Any

import cirq

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.gate_list import GateList
from cirq_zxz._core.effort import Effort
from cirq_zxz._core.linalg.eigen import unitary_power
from cirq_zxz._core.linalg.stacks import Array, dagger
from cirq_zxz._core.unitary import Unitary
from cirq_zxz._gates.synthesized_gate import SynthesizedGate
from cirq_zxz._input.matrix import checked_unitary
from cirq_zxz._input.options import checked_effort
from cirq_zxz._input.quoting import quoted
from cirq_zxz._synthesis.strategies.generic_unitary import plain_gates


class ZXZGate(SynthesizedGate):
    """A unitary on 1 to 12 qubits, decomposed by the block-ZXZ recursion (arXiv:2403.13692).

    The first qubit is the most significant bit of the matrix's index, as everywhere in Cirq. The
    decomposition has CZ gates, powers of X, Y and Z (exponents in half turns) and a global phase
    operation, so it equals the matrix with its phase. It has at most 0, 3, 19, 95, 423 and 1783
    CZ gates for 1 to 6 qubits, (22/48)·4^n - (3/2)·2^n + 5/3 beyond, and fewer where the matrix
    has structure. Synthesis happens once, on the first decomposition; simulators never need it.

    >>> import cirq, cirq_zxz
    >>> matrix = cirq.testing.random_unitary(8, random_state=1)
    >>> circuit = cirq.Circuit(cirq.decompose(cirq_zxz.ZXZGate(matrix)))
    >>> sum(op.gate == cirq.CZ for op in circuit.all_operations())
    19
    >>> bool(abs(circuit.unitary() - matrix).max() < 1e-11)
    True

    Args:
        matrix: An array, nested lists, a SciPy sparse matrix or anything with a `cirq.unitary`.
            It is copied.
        optimize: If false, the paper's plain recursion, with (3/4)·4^n - (3/2)·2^n CZ gates.
        name: The label in diagrams.
        atol: A matrix whose largest entry of U†U - I is within this is replaced by the nearest
            unitary. Structure is then recognised within the size of that repair.
        effort: As for `synthesize`. With "best", a generic matrix on 3, 4 or 5 qubits takes 14, 61
            or about 252 CZ gates, and a short circuit inside the matrix is searched for.

    Raises:
        ValueError: The matrix is no unitary on 1 to 12 qubits.
    """

    def __init__(
        self,
        matrix: Any,
        *,
        optimize: bool = True,
        name: str | None = None,
        atol: float = tolerances.DEFAULT_ATOL,
        effort: str = "fast",
    ) -> None:
        if name is not None and not isinstance(name, str):
            raise ValueError(f"name must be a string or None, not {quoted(name)}.")
        self._effort = checked_effort(effort)
        if not optimize and self._effort is not Effort.FAST:
            raise ValueError(f"effort={effort!r} needs optimize=True. Leave one of the two out.")
        super().__init__(checked_unitary(matrix, atol))
        self._optimize = bool(optimize)
        self._name = name

    @property
    def optimize(self) -> bool:
        """Whether the decomposition is optimised."""
        return self._optimize

    @property
    def name(self) -> str | None:
        """The label in diagrams, if one was given."""
        return self._name

    @property
    def effort(self) -> str:
        """How hard the decomposition looks for a short circuit."""
        return self._effort.value

    def _options(self) -> tuple[Hashable, ...]:
        return self._optimize, self._name, self.effort

    def _synthesize(self) -> GateList:
        return super()._synthesize() if self._optimize else plain_gates(self._checked.matrix)

    def _derived(self, matrix: Array | Unitary, name: str | None) -> ZXZGate:
        return ZXZGate(
            matrix, optimize=self._optimize, name=name, atol=math.inf, effort=self.effort
        )

    def __pow__(self, exponent: Any) -> Any:
        """A real power, with eigenphases taken in (-π, π]. Symbols give an `EvolutionGate`."""
        if not isinstance(exponent, numbers.Real) or not math.isfinite(exponent):
            return self._symbolic_power(exponent)
        if exponent == 1:
            return self
        name = self._name
        if exponent == -1:
            name = name and (name[:-1] if name.endswith("†") else f"{name}†")
            return self._derived(dagger(self._checked.given), name)
        power = unitary_power(self._checked.matrix, float(exponent))
        return self._derived(power, name and f"{name}^{float(exponent):g}")

    def _of_blocks(self, blocks: list[Unitary]) -> ZXZGate:
        controls = "C" * (len(blocks).bit_length() - 1)
        return self._derived(Unitary.direct_sum(blocks), f"{controls}({self})")

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        n = self.num_qubits()
        return (str(self),) if n == 1 else tuple(f"{self}[{i + 1}]" for i in range(n))

    def __str__(self) -> str:
        return self._name or "ZXZ"

    def __repr__(self) -> str:
        optimize = "" if self._optimize else ", optimize=False"
        name = "" if self._name is None else f", name={self._name!r}"
        effort = "" if self._effort is Effort.FAST else f", effort={self.effort!r}"
        matrix = self._checked.given.tolist()
        return f"cirq_zxz.ZXZGate({matrix!r}{optimize}{name}{self._atol_repr()}{effort})"

    def _json_dict_(self) -> dict[str, Any]:
        matrix = self._checked.given.tolist()
        return {
            "matrix": matrix,
            "optimize": self._optimize,
            "name": self._name,
            "atol": self._atol(),
            # Left out by default, so that earlier releases still read what they could write.
            **({} if self._effort is Effort.FAST else {"effort": self.effort}),
        }

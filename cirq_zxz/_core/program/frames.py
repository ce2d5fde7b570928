"""Writes gates as diagonals between one-qubit gates where they can be, to show what commutes."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.circuit.op import Op
from cirq_zxz._core.linalg.paulis import ID, X, basis_of
from cirq_zxz._core.linalg.stacks import Array, dagger, kron, unkron_pairs
from cirq_zxz._core.structure.observables import find_observables
from cirq_zxz._core.two_qubit.kak import kak

_MAX_FRAMED_WIRES = 4


def framed(ops: list[Op]) -> list[Op]:
    """The same unitary. A pair that does not entangle becomes two one-qubit gates."""
    keys = [_key(op) for op in ops]
    distinct = {key: op.unitary for key, op in zip(keys, ops, strict=True) if key}
    pairs = [key for key, matrix in distinct.items() if len(matrix) == 4]
    forms = dict(zip(pairs, _pair_forms([distinct[key] for key in pairs]), strict=True))
    forms |= {key: block_form(matrix) for key, matrix in distinct.items() if len(matrix) > 4}
    result = []
    for key, op in zip(keys, ops, strict=True):
        form = forms.get(key)
        result += [part.on(op.wires) for part in form] if form else [op]
    return result


def _key(op: Op) -> bytes:
    is_open = op.matrix is not None and not op.is_diagonal and not op.repair
    return op.unitary.tobytes() if is_open and 1 < len(op.wires) <= _MAX_FRAMED_WIRES else b""


def _pair_forms(matrices: list[Array]) -> list[list[Op] | None]:
    if not matrices:
        return []
    parts = kak(np.array(matrices))
    # Axes rather than the decomposition's own gates, so that a Clifford gets Clifford frames.
    before, after = dagger(parts.before) @ X @ parts.before, parts.after @ X @ dagger(parts.after)
    forms: list[list[Op] | None] = []
    for row, (x, y, _) in enumerate(parts.coordinates.tolist()):
        if x <= tolerances.NOISE:
            first, second = unkron_pairs(matrices[row][None])[0]
            forms.append([Op((0,), first), Op((1,), second)])
        elif y <= tolerances.NOISE:
            sides = np.array([before[row], after[row]])
            # The axes of a weak gate come with few digits, and are most often X, Y or Z.
            is_plain = 0 < np.abs(sides - sides.round()).max() < tolerances.PREFILTER
            options = (
                _diagonalised(matrices[row], *map(list, s))
                for s in [sides.round()] * int(is_plain) + [sides]
            )
            forms.append(next(filter(None, options), None))
        else:
            forms.append(None)
    return forms


def block_form(matrix: Array) -> list[Op] | None:
    """A diagonal between one-qubit gates, if the matrix is one."""
    found = find_observables(matrix, tolerances.NOISE)
    if 2 ** sum(o.source == o.target for o in found) < len(matrix):
        return None
    return _diagonalised(matrix, [o.before for o in found], [o.after for o in found])


def _diagonalised(matrix: Array, before: list[Array], after: list[Array]) -> list[Op] | None:
    """From an observable on each wire that the matrix maps to another on that wire."""
    if np.abs(matrix - np.diag(matrix.diagonal())).max() <= tolerances.NOISE:
        before = after = []
    signs = [1 if axis[0, 0].real > -0.5 else -1 for axis in before]
    enter, leave = (
        [basis_of(sign * axis) for sign, axis in zip(signs, side, strict=True)]
        for side in (before, after)
    )
    core = dagger(kron(leave)) @ matrix @ kron(enter) if before else matrix
    entries = core.diagonal()
    if np.abs(core - np.diag(entries)).max() > tolerances.NOISE:
        return None

    def gates(bases: list[Array]) -> list[Op]:
        turned = (np.abs(basis - ID).max() > tolerances.NOISE / 16 for basis in bases)
        return [Op((wire,), bases[wire]) for wire, is_turned in enumerate(turned) if is_turned]

    wires = tuple(range(len(matrix).bit_length() - 1))
    diagonal = Op(wires, np.diag(entries / np.abs(entries)), True)
    return [*gates([dagger(basis) for basis in enter]), diagonal, *gates(leave)]

"""A block encoding by singular values: two unitaries around a multiplexed rotation."""

import numpy as np

from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.paulis import H
from cirq_zxz._core.linalg.stacks import svd
from cirq_zxz._methods.fitting.goal import Freedom
from cirq_zxz._synthesis.strategies.isometry import rotation_of_zero
from cirq_zxz._synthesis.strategies.parts import assembled, pinned, solved_part
from cirq_zxz._synthesis.strategies.problem import Contest, Problem


def singular_values(problem: Problem, contest: Contest) -> None:
    if problem.freedom is not Freedom.LOWER_HALF:
        return
    own, wires = pinned(problem)
    corner, data = np.split(own.columns, 2)[0], list(range(1, own.size))
    left, values, right = svd(corner)
    if np.linalg.norm(corner - np.diag(corner.diagonal())) <= tolerances.NOISE:
        values, right = np.abs(corner.diagonal()), np.eye(len(corner), dtype=complex)
        left = np.diag(np.exp(1j * np.angle(corner.diagonal())))
    elif np.ptp(values) <= tolerances.NOISE:
        left, right = left @ right, np.eye(len(corner), dtype=complex)
    angles = np.arccos(np.where(values > 1 - tolerances.NOISE, 1, values))
    after, gauge = solved_part(own, contest, left, data, Freedom.DIAGONAL)
    before = solved_part(own, contest, gauge @ right, data, Freedom.PHASE)[0]
    rotation = rotation_of_zero(0, data, angles, H)
    contest.offer(assembled(own, (before, *rotation, after), wires))

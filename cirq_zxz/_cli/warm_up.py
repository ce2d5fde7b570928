"""Fills the cache of kernels, by small calls that between them run every kernel."""

import itertools
import logging
import logging.handlers
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import cirq

from cirq_zxz._api.compile_circuit import compile_circuit
from cirq_zxz._api.synthesize import synthesize
from cirq_zxz._core.cores import core_count
from cirq_zxz._core.kernel_cache import COMPILING
from cirq_zxz._gates.evolution_gate import evolution


def warm_up() -> None:
    """Numba compiles one kernel at a time in a process, so each core gets a process."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(core_count(), len(CALLS)), context) as pool:
        faults = {fault for own in pool.map(_faults_of, CALLS) for fault in own}
    if faults:
        raise ValueError(" ".join(sorted(faults)))


def _faults_of(call: Callable[[], None]) -> set[str]:
    """Makes the call, and returns what the log says against the cache."""
    log = logging.handlers.BufferingHandler(capacity=100)
    logging.getLogger("cirq_zxz").addHandler(log)
    call()
    return {record.getMessage() for record in log.buffer} - {COMPILING}


def _route() -> None:
    gates: dict[cirq.Gate, int] = {cirq.H: 1, cirq.T: 1, cirq.CNOT: 2}
    program = cirq.testing.random_circuit(6, 30, 1, gates, random_state=0)
    compile_circuit(program, "willow_pink", progress=False)


def _fit() -> None:
    synthesize(cirq.testing.random_unitary(8, random_state=0), progress=False)


def _count_t_gates() -> None:
    matrix = cirq.testing.random_unitary(2, random_state=0)
    synthesize(matrix, "clifford_t", max_infidelity=1e-6, progress=False)


def _evolve() -> None:
    bonds = itertools.pairwise(cirq.LineQubit.range(10))
    terms = (cirq.Z(a) * cirq.Z(b) + cirq.X(a) + cirq.Z(b) for a, b in bonds)
    program = cirq.Circuit(evolution(sum(terms, cirq.PauliSum()), 0.5))
    compile_circuit(program, max_infidelity=1e-2, preserve="state", progress=False)


def _fit_fermions() -> None:
    bonds = itertools.pairwise(cirq.LineQubit.range(14))
    terms = (cirq.X(a) * cirq.X(b) + cirq.Z(a) for a, b in bonds)
    program = cirq.Circuit(evolution(sum(terms, cirq.PauliSum()), 0.5))
    compile_circuit(program, max_infidelity=1e-2, progress=False)


CALLS = _route, _fit, _count_t_gates, _evolve, _fit_fermions

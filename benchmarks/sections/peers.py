"""The search beside BQSKit and Qiskit's approximate compiler, exact and at equal infidelity."""

import functools
import multiprocessing
import os
import queue
import signal

from benchmarks import peers
from benchmarks.matrices import evolutions, haar, short
from benchmarks.measure import figure, infidelity, table, timed
from cirq_zxz import synthesize

CASES = [
    ("two_layers", short(3)["two_layers"], 0),
    ("random", haar(3), 1e-2),
    ("disordered", evolutions(3)["disordered"], 1e-2),
    ("two_layers", short(4)["two_layers"], 0),
    ("ising", evolutions(4)["ising"], 1e-2),
]
MAX_SECONDS = 60


def _bqskit_job(matrix, budget, answers):
    os.setsid()  # So that its workers can be stopped with it.
    circuit, seconds = timed(functools.partial(peers.bqskit_compiled, matrix, budget))
    count = sum(op.num_qudits == 2 for op in circuit)
    answers.put((f"{count} at {abs(infidelity(matrix, circuit.get_unitary().numpy)):.0e}", seconds))


def bqskit_result(matrix, budget):
    """What it reaches and its time, or None if it takes too long."""
    context = multiprocessing.get_context("spawn")
    job = context.Process(target=_bqskit_job, args=(matrix, budget, answers := context.Queue()))
    job.start()
    try:
        return answers.get(timeout=MAX_SECONDS)
    except queue.Empty:
        os.killpg(job.pid, signal.SIGKILL)
        return None
    finally:
        job.join()


def qiskit_least(matrix, budget, ours):
    """It has to be told the count, so it gets ours, and then more until it succeeds."""
    for count in (ours, 3 * ours // 2, 2 * ours):
        made, seconds = timed(functools.partial(peers.qiskit_approximated, matrix, count))
        if infidelity(matrix, made) <= max(budget, 1e-8):
            return count, seconds
    return f"over {count}", seconds


def run():
    rows = []
    synthesize(haar(3))
    for name, matrix, budget in CASES:
        result, seconds = timed(
            functools.partial(synthesize, matrix, max_infidelity=budget, progress=False)
        )
        answer = bqskit_result(matrix, budget)
        reached, theirs = answer or (f"none in {MAX_SECONDS} s", MAX_SECONDS)
        count, qiskit = qiskit_least(matrix, budget, result.two_qubit_count)
        rows.append(
            [
                f"{name}, n = {len(result.qubits)}",
                budget,
                f"{result.two_qubit_count} at {result.infidelity:.0e} in {seconds:.1f} s",
                reached,
                "over " * (not answer) + figure(theirs / seconds),
                count,
                figure(qiskit / seconds),
            ]
        )
    header = ["Matrix", "Budget", "Ours", "BQSKit", "Its time / ours", "Qiskit", "Its time / ours"]
    return table(header, rows)

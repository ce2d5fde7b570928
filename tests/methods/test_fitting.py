"""effort="best": fitted leaves."""

import io
import os
import random
import subprocess
import sys

import cirq
import numpy as np
import pytest
import scipy.linalg

from benchmarks.matrices import haar, nudged, structured
from cirq_zxz import synthesize
from cirq_zxz._methods.fitting import kernels
from tests.oracle import checked, line_file
from tests.slow import slow

TOFFOLI = cirq.unitary(cirq.TOFFOLI)


@pytest.mark.parametrize(
    ("target", "entangler", "most"),
    [
        ("cz", None, (14, 62)),
        ("willow_pink", None, (14, 62)),
        ("rainbow", "sycamore", (14, 62)),
        ("sqrt_iswap", None, (11, 50)),
        ("weber", "sqrt_iswap", (12, 50)),
        ("ionq_aria", None, (11, 50)),
        ("ionq_forte", None, (11, 50)),
        ("aqt", None, (11, 50)),
        ("iswap", None, (14, 62)),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_counts_are_at_the_floor(target, entangler, most, seed):
    for n, limit in zip((3, 4), most, strict=True):
        result = checked(haar(n, seed), target, entangler=entangler, seed=seed)
        assert result.two_qubit_count <= limit
    # Every layer is full, unless a calibration prefers a line, with three gates in two layers.
    gates_a_layer = 1.5 if result.estimated_fidelity else 2
    assert result.two_qubit_depth <= (result.two_qubit_count + 1) / gates_a_layer


@pytest.mark.slow
def test_five_qubits_on_a_fork():
    qubits = [cirq.GridQubit(*cell) for cell in ((4, 3), (4, 4), (4, 5), (3, 5), (5, 5))]
    assert checked(haar(5), "weber", qubits=qubits, entangler="sqrt_iswap").two_qubit_count <= 204


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The circuit is too long")
def test_six_qubits_pass_diagonals_between_fitted_leaves():
    assert checked(haar(6), "willow_pink").two_qubit_count <= 1200


@pytest.mark.parametrize(
    ("name", "distance", "target"),
    # Nearly structured matrices take seconds each, so every third stands for them.
    [("qft", 0, "rainbow")]
    + [slow(name, 0, "rainbow") for name in structured(3) if name != "qft"]
    + [slow(name, 1e-8, "cz") for name in list(structured(3))[::3]],
)
def test_never_worse_than_the_closed_form(name, distance, target):
    matrix = nudged(structured(3)[name], distance) if distance else structured(3)[name]
    fast = synthesize(matrix, target, effort="fast").two_qubit_count
    assert checked(matrix, target, effort="best").two_qubit_count <= min(fast, 17)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["identity", "qft", "multi_controlled_x"])
def test_nearly_structured_four_qubits(name):
    assert checked(nudged(structured(4)[name], 1e-6), "willow_pink").two_qubit_count <= 67


@pytest.mark.slow
def test_what_the_rules_leave_is_fitted():
    assert checked(structured(4)["controlled"]).two_qubit_count <= 13 + 8 + 14
    assert checked(np.kron(haar(3), haar(3, 1))).two_qubit_count == 28


def test_diagonal_passes_a_network_that_permutes_the_leaf(tmp_path):
    matrix = scipy.linalg.block_diag(haar(3), haar(3, 1))
    result = checked(matrix, line_file(tmp_path, 4), qubits=cirq.LineQubit.range(4))
    assert result.two_qubit_count <= 13 + 15 + 14


@pytest.mark.parametrize("entangler", ["cz", slow("sycamore")])
def test_toffoli_on_a_line(tmp_path, entangler):
    assert checked(TOFFOLI, line_file(tmp_path, 3, entangler)).two_qubit_count <= 8


@pytest.mark.slow
def test_toffoli_all_to_all_and_as_a_factor():
    assert checked(TOFFOLI).two_qubit_count == 6
    assert checked(TOFFOLI, "sqrt_iswap").two_qubit_count == 8
    assert checked(np.kron(TOFFOLI, haar(1)), "sycamore").two_qubit_count <= 8


@pytest.mark.slow
def test_real_matrix_gets_below_the_floor():
    assert checked(1j * structured(3)["real_orthogonal"]).two_qubit_count <= 12


def test_seed_decides_and_global_state_is_untouched():
    before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    first, again, other = (synthesize(haar(3), seed=seed).circuit for seed in (1, 1, 2))
    assert first == again != other
    assert before == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


def test_closed_form_takes_over_when_every_fit_fails(monkeypatch):
    for module in ("fixed_sequence", "generic_unitary"):
        monkeypatch.setattr(
            f"cirq_zxz._synthesis.strategies.{module}.template_fit", lambda *_: None
        )
    assert checked(haar(3)).two_qubit_count == 19
    assert checked(haar(6)).two_qubit_count == 1783


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "delay", "is_shown"),
    [
        (io.StringIO, True, 1e6, True),
        (io.StringIO, None, 0, False),
        (Terminal, None, 0, True),
        (Terminal, None, 1e6, False),
        (Terminal, False, 0, False),
    ],
)
def test_progress_bar(monkeypatch, stream, progress, delay, is_shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr("cirq_zxz._api.progress_bar._DELAY_SECONDS", delay)
    synthesize(haar(3), progress=progress)
    assert ("%|" in sys.stderr.getvalue()) == is_shown


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_progress_bar_in_a_terminal_without_a_size(monkeypatch):
    screen, device = os.openpty()
    with open(screen, "rb", 0) as shown, open(device, "w", encoding="utf-8") as terminal:
        monkeypatch.setattr(sys, "stderr", terminal)
        synthesize(haar(2), progress=True)
        print(file=terminal, flush=True)
        assert b"%|" in shown.read(4096)


def test_interrupt_is_not_swallowed(monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("cirq_zxz._methods.fitting.model.Model.stepped", interrupt)
    with pytest.raises(KeyboardInterrupt):
        synthesize(haar(5), progress=True)


@pytest.mark.slow
def test_threads_that_fit_at_once_leave_blas_as_it_was(pytestconfig):
    code = (
        "import concurrent.futures, cirq, cirq_zxz, threadpoolctl\n"
        "matrix = cirq.testing.random_unitary(16, random_state=0)\n"
        "alone, before = cirq_zxz.synthesize(matrix), threadpoolctl.threadpool_info()\n"
        "with concurrent.futures.ThreadPoolExecutor(3) as pool:\n"
        "    results = list(pool.map(cirq_zxz.synthesize, [matrix] * 6))\n"
        "assert all(result.circuit == alone.circuit for result in results)\n"
        "assert threadpoolctl.threadpool_info() == before"
    )
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}
    command = [sys.executable, "-c", code]
    subprocess.run(command, check=True, cwd=pytestconfig.rootpath, env=environment)


@pytest.mark.slow
def test_each_kernel_is_compiled_once():
    frozen = np.asfortranarray(haar(4))
    frozen.flags.writeable = False
    for matrix in (frozen, TOFFOLI.real):
        synthesize(matrix, "sqrt_iswap")
    assert [len(k._compiled.signatures) for k in (kernels.sweep, kernels.move)] == [1, 1]


@pytest.mark.slow
def test_default_decomposition_does_not_load_numba(pytestconfig):
    code = (
        "import sys, cirq, cirq_zxz\n"
        "gate = cirq_zxz.ZXZGate(cirq.testing.random_unitary(16, random_state=0))\n"
        "cirq.decompose(gate(*cirq.LineQubit.range(4)))\n"
        "clifford = cirq.Circuit(cirq.CNOT(cirq.q(i), cirq.q((i + 1) % 4)) for i in range(4))\n"
        "cirq.decompose(cirq_zxz.ZXZGate(clifford))\n"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=pytestconfig.rootpath)

"""The wait for Numba: in the first process after an install, and in a later one."""

import os
import subprocess
import sys
import tempfile

from benchmarks import programs
from benchmarks.measure import figure, timed
from cirq_zxz import compile_circuit
from cirq_zxz._cli.warm_up import CALLS


def use_every_kernel():
    for call in CALLS:
        call()


def run():
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
        first, later = (
            float(subprocess.check_output([sys.executable, "-m", __name__], env=environment))
            for _ in range(2)
        )
    return f"The first process waits {figure(first)} s in all, and a later one {figure(later)} s."


if __name__ == "__main__":
    compile_circuit(programs.clifford_t(2, 0), "willow_pink")
    print(timed(use_every_kernel)[1] - timed(use_every_kernel)[1])

"""A process that is forked while another thread is at work can work too."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import gc, os, signal, sys, threading, time
import cirq, cirq_zxz, threadpoolctl

matrix, is_inside = cirq.testing.random_unitary(8, random_state=0), threading.Event()
work, pools = cirq_zxz.synthesize, threadpoolctl.threadpool_info()

def linger(frame, event, argument):
    is_ours = event == "call" and frame.f_globals.get("__name__", "").startswith("cirq_zxz")
    is_paused = sys.argv[1] == "paused collector" and not gc.isenabled()
    if is_ours and (is_paused or frame.f_back.f_code.co_qualname == sys.argv[1]):
        sys.setprofile(None)
        is_inside.set()
        time.sleep(1)

threading.setprofile(linger)
(thread := threading.Thread(target=work, args=[matrix])).start()
while not is_inside.wait(0.1):
    assert thread.is_alive(), "The thread never came to that place."
if not os.fork():
    signal.alarm(120)  # Ends a child that would wait for ever.
    assert work(matrix).two_qubit_count == 14
    assert all(pool in threadpoolctl.threadpool_info() for pool in pools)
    assert gc.isenabled()
    os._exit(0)
assert os.wait()[1] == 0
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "place",
    ["fitted", "KernelCache.load_overload", "cached_property.__get__", "paused collector"],
    ids=["fit", "numba", "cached property", "paused collector"],
)
def test_fork_while_another_thread_is_in(place, pytestconfig):
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}
    command = [sys.executable, "-c", SCRIPT, place]
    subprocess.run(command, check=True, cwd=pytestconfig.rootpath, env=environment)

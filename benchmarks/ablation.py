"""Switches off each pass of the program compiler in turn."""

import contextlib
import inspect
from unittest import mock

from cirq_zxz._passes import pipeline
from cirq_zxz._passes.program import passes

# Without these there is no circuit.
NEEDED = "expand_rotations", "route", "synthesise_blocks", "expand_gates", "expand_evolutions"
PASSES = [
    name
    for name, step in inspect.getmembers(pipeline, inspect.isfunction)
    if step.__module__ != passes.__name__ and "program" in inspect.signature(step).parameters
]


@contextlib.contextmanager
def without(name):
    def unless_it_is_off(step, program, settings):
        return None if step.__name__ == name else apply(step, program, settings)

    apply = passes.apply
    with mock.patch.object(passes, "apply", unless_it_is_off):
        yield

"""Switches off a pass of the program compiler, or watches which passes have work."""

import contextlib
import inspect
from unittest import mock

from cirq_zxz._passes import pipeline
from cirq_zxz._passes.program import passes

APPLY = passes.apply
# Without these there is no circuit.
NEEDED = (
    "expand_rotations",
    "route",
    "synthesise_blocks",
    "expand_gates",
    "expand_evolutions",
    "join_evolutions",
)
PASSES = [
    name
    for name, step in inspect.getmembers(pipeline, inspect.isfunction)
    if step.__module__ != passes.__name__
    and [*inspect.signature(step).parameters] == ["program", "settings"]
]


def without(name):
    def unless_it_is_off(step, program, settings):
        return None if step.__name__ == name else APPLY(step, program, settings)

    return mock.patch.object(passes, "apply", unless_it_is_off)


@contextlib.contextmanager
def watched():
    """Gathers the names of the passes that have something to do."""

    def noting(step, program, settings):
        if new := APPLY(step, program, settings):
            names.add(step.__name__)
        return new

    names = set()
    with mock.patch.object(passes, "apply", noting):
        yield names

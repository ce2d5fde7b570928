"""The `cirq-zxz` command."""

import argparse
import importlib.metadata
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import cirq

from cirq_zxz._api.options import EFFORTS
from cirq_zxz._api.synthesize import synthesize
from cirq_zxz._cli.reading import read_matrix
from cirq_zxz._cli.summary import summary
from cirq_zxz._cli.writing import FORMATS, output_format, write
from cirq_zxz._core import tolerances
from cirq_zxz._core.linalg.stacks import qubit_count, reorder_qubits
from cirq_zxz._input.matrix import check_shape, checked_unitary
from cirq_zxz._targets.device_file import DeviceFile
from cirq_zxz._targets.lookup import named_files

_FAILED, _MISUSED, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status. Every failure is one line."""
    options = _parser().parse_args(arguments)
    try:
        _run(options)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again while it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except OSError as error:
        return _fail(f"{error.filename or 'output'}: {error.strerror}.", _FAILED)
    except (ValueError, ImportError, ArithmeticError) as error:
        return _fail(str(error), _FAILED)
    except MemoryError:
        return _fail("Out of memory. Use a larger machine or a smaller matrix.", _FAILED)
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED)
    return 0


def _run(options: argparse.Namespace) -> None:
    if options.list_targets:
        for name, path in named_files().items():
            print(f"{name:13}{DeviceFile(path).description}")
        return
    form = output_format(options.output, options.format)
    matrix = read_matrix(options.matrix)
    if options.qiskit_order:
        check_shape(matrix.shape)
        backwards = range(qubit_count(matrix))[::-1]
        matrix = reorder_qubits(matrix, backwards, backwards)
    unitary = checked_unitary(matrix, options.atol)
    result = synthesize(
        unitary,
        options.target,
        qubits=options.qubits,
        effort=options.effort,
        entangler=options.entangler,
        seed=options.seed,
        progress=options.progress,
    )
    report = summary(result, unitary)
    write(result, form, options.output)
    print(report, file=sys.stderr)


def _fail(message: str, status: int) -> int:
    print("cirq-zxz: error:", *message.split(), file=sys.stderr)
    return status


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        sys.exit(_fail(f"{message}. See cirq-zxz --help.", _MISUSED))


def _qubits(text: str) -> list[cirq.Qid]:
    names = text.replace(",", " ").split()
    if not names or not all(re.fullmatch(r"\d+(_\d+)?", name) for name in names):
        raise argparse.ArgumentTypeError("write them as 0,1,2 or, on a grid, as 4_2,4_3,5_3")
    places = (list(map(int, name.split("_"))) for name in names)
    return [cirq.GridQubit(*at) if len(at) == 2 else cirq.LineQubit(*at) for at in places]


def _version() -> str:
    try:
        return importlib.metadata.version("cirq-zxz")
    except importlib.metadata.PackageNotFoundError:
        return "(not installed)"


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cirq-zxz",
        description="Turns a unitary matrix into a circuit of a target's native gates. A summary "
        "goes to standard error.",
        epilog="Example: cirq-zxz U.npy --target willow_pink -o out.json",
        allow_abbrev=False,
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "matrix", nargs="?", help="a .npy file, a text table, or - for standard input"
    )
    source.add_argument("--list-targets", action="store_true", help="list the named targets")
    add = parser.add_argument
    add("-t", "--target", default="cz", help="a name, a device file or a DeviceSpecification (cz)")
    add(
        "-o",
        "--output",
        type=lambda name: None if name == "-" else Path(name),
        help="where to write (standard output)",
    )
    add("-f", "--format", choices=FORMATS, help="by default from the output's name, or else text")
    add("--qiskit-order", action="store_true", help="qubit 0 is the matrix's least significant bit")
    add("--qubits", type=_qubits, help="such as 0,1,2 or 4_2,4_3,5_3 (the best patch)")
    add("--effort", choices=EFFORTS, default="auto", help="closed form or fitted leaves (auto)")
    add("--entangler", help="the two-qubit gate, where the device offers several")
    add("--seed", type=int, default=0, help="the same seed gives the same circuit (0)")
    add(
        "--atol",
        type=float,
        default=tolerances.DEFAULT_ATOL,
        help="how far from unitary the matrix may be (%(default)g)",
    )
    add(
        "--progress", action=argparse.BooleanOptionalAction, help="force the progress bar on or off"
    )
    add("--version", action="version", version=f"cirq-zxz {_version()}")
    return parser

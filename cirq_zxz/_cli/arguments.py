"""The command's arguments. Nothing here imports Cirq or NumPy, so help and usage are instant."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

from cirq_zxz import __version__
from cirq_zxz._core import tolerances
from cirq_zxz._core.preserve import Preserve
from cirq_zxz._formats.formats import FORMATS
from cirq_zxz._input.options import EFFORTS
from cirq_zxz._input.quoting import shortened


class UsageError(Exception):
    """The arguments are wrong."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{shortened(message)}. See cirq-zxz --help.")


def _places(text: str) -> list[tuple[int, ...]]:
    names = text.replace(",", " ").split()
    if not names or not all(re.fullmatch(r"\d+(_\d+)?", name) for name in names):
        raise argparse.ArgumentTypeError("write them as 0,1,2 or, on a grid, as 4_2,4_3,5_3")
    return [tuple(map(int, name.split("_"))) for name in names]


def _budget(text: str) -> float | str:
    try:
        return text if text == "device" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("write a number such as 1e-3, or device") from None


def parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cirq-zxz",
        description="Turns a unitary matrix, a state or a program into a circuit of a target's "
        "native gates. A summary goes to standard error.",
        epilog="Example: cirq-zxz U.npy --target willow_pink -o out.json",
        allow_abbrev=False,
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "matrix",
        nargs="?",
        help="a matrix or a vector (.npy, .npz, .mat, JSON, a text table), a program (OpenQASM, "
        "Cirq JSON), or - for standard input",
    )
    source.add_argument("--list-targets", action="store_true", help="list the named targets")
    source.add_argument(
        "--warm-up", action="store_true", help="compile all inner loops, and keep them for later"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--isometry", action="store_true", help="the input is a circuit's first columns"
    )
    kind.add_argument("--block-encode", action="store_true", help="put any matrix inside a unitary")
    add = parser.add_argument
    add("--scale", type=float, help="what a block is divided by (its spectral norm)")
    add("--name", help="which matrix, where a file holds several")
    add("-t", "--target", default="cz", help="a name, a device file or a DeviceSpecification (cz)")
    add(
        "-o",
        "--output",
        type=lambda name: None if name == "-" else Path(name),
        help="where to write (standard output)",
    )
    add("-f", "--format", choices=FORMATS, help="by default from the output's name, or else text")
    add("--qiskit-order", action="store_true", help="qubit 0 is the matrix's least significant bit")
    add("--qubits", type=_places, help="such as 0,1,2 or 4_2,4_3,5_3 (the best patch)")
    add("--effort", choices=EFFORTS, default="auto", help="how hard to look for fewer gates (auto)")
    add(
        "--max-infidelity",
        type=_budget,
        default=0.0,
        help="accuracy to trade for gates: a number, or device (0)",
    )
    add(
        "--ancillas",
        type=int,
        default=0,
        help="how many more qubits, in |0>, a program may take (0)",
    )
    add(
        "--preserve",
        choices=[choice.value for choice in Preserve],
        help="what of a program stays the same: all, its final state from |0...0>, or only the "
        "outcomes of its measurements from there (unitary)",
    )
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
    add("--verbose", action="store_true", help="tell what each pass and strategy gained and took")
    add("--version", action="version", version=f"cirq-zxz {__version__}")
    return parser

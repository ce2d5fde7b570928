"""The `cirq-zxz` command."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence

from cirq_zxz._cli.arguments import UsageError, parser

_FAILED, _MISUSED, _INTERRUPTED = 1, 2, 130
# The library's messages name its functions and arguments, and the command has flags for those.
_FLAGS = {
    "give orthonormal columns to synthesize_isometry": "pass --isometry for orthonormal columns",
    "goes to block_encode": "needs --block-encode",
    "max_infidelity": "--max-infidelity",
    "qubits=": "--qubits",
    'preserve="outcomes"': "--preserve outcomes",
    'preserve="state"': "--preserve state",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status. Every failure is one line."""
    try:
        options = parser().parse_args(arguments)
        if options.scale is not None and not options.block_encode:
            raise UsageError("--scale is for --block-encode. Pass both, or neither.")
        from cirq_zxz._cli.run import run  # Takes seconds, which help and usage errors are spared.

        log = _log_on_stderr() if options.verbose else contextlib.nullcontext()
        with warnings.catch_warnings(), log:
            warnings.showwarning = lambda message, *_, **__: _say("warning", str(message))
            run(options)
    except UsageError as error:
        sys.exit(_fail(str(error), _MISUSED))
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


@contextlib.contextmanager
def _log_on_stderr() -> Iterator[None]:
    """Shows all that the library logs, and afterwards leaves the logger as it was."""
    logger, handler = logging.getLogger("cirq_zxz"), logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _fail(message: str, status: int) -> int:
    _say("error", message)
    return status


def _say(kind: str, message: str) -> None:
    for words, flag in _FLAGS.items():
        message = message.replace(words, flag)
    print(f"cirq-zxz: {kind}:", *message.split(), file=sys.stderr)

"""What the reader says of a program that it cannot read."""

from cirq_zxz._input.circuits import Refusal


class LineError(Refusal):
    """A refusal that already names its line."""

    def __init__(self, line: int, refusal: Refusal) -> None:
        super().__init__(f"{refusal.cause} at line {line}", refusal.remedy)
        self.line, self.refusal = line, refusal


def at_line(line: int, error: Refusal | RecursionError) -> LineError:
    """The error with that line, unless it has a more exact one."""
    if isinstance(error, RecursionError):
        error = not_taken("an expression that is nested so deeply", "Split it with const")
    return error if isinstance(error, LineError) else LineError(line, error)


def mistake(what: str) -> Refusal:
    return Refusal(what, "Correct the program there")


def not_taken(what: str, remedy: str = "Write the program without it") -> Refusal:
    """The refusal of valid OpenQASM that we do not support, which does not blame the program."""
    return Refusal(f"cirq-zxz does not take {what}", remedy)

"""What the reader says of a program that it cannot read."""


class LineError(ValueError):
    """An error of two sentences, the cause and the remedy, with its line put between them."""

    def __init__(self, line: int, error: object) -> None:
        self.cause = str(error)
        what, _, remedy = self.cause.rpartition(". ")
        super().__init__(f"{what} at line {line}. {remedy}")


def mistake(what: str) -> ValueError:
    return ValueError(f"{what}. Correct the program there.")


def not_taken(what: str, remedy: str = "Write the program without it") -> ValueError:
    """For valid OpenQASM, which is not to be blamed."""
    return ValueError(f"cirq-zxz does not take {what}. {remedy}.")

"""What a message shows of the user's input: one line at most."""

_WIDTH = 100


def quoted(value: object) -> str:
    """The repr if it fits on a line, else the start of a string or the name of the type."""
    if len(text := " ".join(repr(value).split())) <= _WIDTH:
        return text
    return shortened(text) if isinstance(value, str) else f"<{type(value).__name__}>"


def shortened(value: object) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= _WIDTH else f"{text[: _WIDTH - 3]}..."


def described(value: object, otherwise: str) -> str:
    """The value's text if it fits on a line and Cirq can draw it, and else `otherwise`."""
    try:
        text = " ".join(str(value).split())
    except (TypeError, ValueError):
        return shortened(otherwise)
    return text if len(text) <= _WIDTH else shortened(otherwise)

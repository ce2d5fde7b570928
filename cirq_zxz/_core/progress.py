"""How the core reports that work goes on, without knowing who listens."""

from collections.abc import Callable

# Called with the name of a stage and the fraction of that stage that is done.
Progress = Callable[[str, float], None]


def silent(stage: str, fraction: float) -> None:
    """The listener that ignores every report."""

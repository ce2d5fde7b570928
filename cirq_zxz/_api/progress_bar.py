"""Shows the core's progress reports as a tqdm bar."""

import contextlib
import os
import sys
from collections.abc import Iterator

from cirq_zxz._core.progress import Progress, silent

_DELAY_SECONDS = 2


@contextlib.contextmanager
def progress_bar(show: bool | None) -> Iterator[Progress]:
    """Unless forced on or off, a bar appears for long work in a terminal or a notebook."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched if show is None else show):
        yield silent
        return

    from tqdm.auto import tqdm  # Warns in a notebook without widgets, so only if it is needed.

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
    delay = 0 if show else _DELAY_SECONDS
    options = {"delay": delay, "miniters": 0, "leave": False, "bar_format": layout}
    with tqdm(desc="synthesis", total=1, **options, **_fallback_size()) as bar:

        def report(stage: str, fraction: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(fraction - bar.n)

        yield report


def _fallback_size() -> dict[str, int]:
    """Terminals in containers often report no size, and tqdm then draws nothing."""
    with contextlib.suppress(AttributeError, OSError, ValueError):
        if not all(os.get_terminal_size(sys.stderr.fileno())):
            return {"ncols": 79, "nrows": 24}
    return {}

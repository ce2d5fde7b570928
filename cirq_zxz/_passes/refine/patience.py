"""Which windows are tried, in which order, and when to stop."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from cirq_zxz._passes.refine.gathering import Window, WindowFinder


class Patience:
    """A budget of failed tries. Each success adds to it, so a fruitless search ends soon."""

    def __init__(self, failures: float, reward: float, gates: float) -> None:
        """A program of 100 `gates` is allowed so many `failures`, and one of 400 twice as many.

        Each window that gets shorter allows `reward` more.
        """
        self._reward = reward
        self._tries = failures * math.sqrt(gates / 100)
        self._failed: set[int] = set()

    def __bool__(self) -> bool:
        return self._tries > 0

    def windows(
        self, finder: WindowFinder, least: Mapping[int, int], stride: int = 1
    ) -> Iterator[Window]:
        """Windows with at least `least[size]` gates. The caller closes those that it shortens.

        The fullest come first, and shapes that recur, since a gain on one is likely on all.
        """
        found = finder.windows(max(least), stride)
        found = [one for one in found if one.cost >= least.get(len(one.wires), math.inf)]
        copies = Counter(window.shape for window in found)

        def promise(window: Window) -> float:
            return float(window.cost / (len(window.wires) - 1) * copies[window.shape] ** 0.25)

        for old in sorted(found, key=promise, reverse=True):
            if not self:
                return
            if old.shape in self._failed or not finder.is_open(old.anchor):
                continue
            window = finder.gathered(old.anchor, old.wires)
            if window.cost >= least.get(len(window.wires), math.inf):
                yield window
                if not finder.is_open(window.anchor):
                    self._tries += self._reward
                    continue
                self._tries -= 1
                if window.cost == old.cost:
                    self._failed.add(old.shape)

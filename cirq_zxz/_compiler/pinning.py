"""Which of the target's qubits a program must start on, if it is not free to be placed.

A program is pinned if it is written on the device's own qubits, or if the caller lists qubits.
Ancillas then get the nearest free ones.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import attrs
import cirq
import numpy as np

from cirq_zxz._core.circuit.op import Op
from cirq_zxz._devices.chip import Chip
from cirq_zxz._devices.target import NoRoomError, Target
from cirq_zxz._input.qubits import checked_qubits
from cirq_zxz._input.quoting import shortened
from cirq_zxz._methods.routing.islands import on_islands


@attrs.frozen
class Pinning:
    target: Target
    qubits: list[cirq.Qid]  # The program's, in the order of its wires.
    chip: Chip
    places: dict[cirq.Qid, int] | None  # The chip's wire for each qubit, if they are pinned.
    in_place: bool  # Nothing may be routed.
    needs_places: bool = True  # If not, the places are given up where they would need routing.

    @staticmethod
    def of(
        target: Target, own: list[cirq.Qid], qubits: Iterable[cirq.Qid] | None, in_place: bool
    ) -> "Pinning":
        if target.chip is None:
            chip = target.chip_for(len(own), own if qubits is None else qubits)
            return Pinning(target, own, chip, {q: wire for wire, q in enumerate(own)}, in_place)
        if not in_place and not set(own) <= set(target.chip.qubits):
            if len(own) > len(target.chip.qubits):
                target.chip_for(len(own), None)  # Refuses a program that is too wide.
            if qubits is None:
                return Pinning(target, own, target.chip, None, in_place)
        wires = target.wires_of(own if qubits is None else checked_qubits(qubits, len(own)))
        # A GridQubit says where on a chip it is. A LineQubit is most often just a name.
        needs_places = (
            in_place or qubits is not None or not isinstance([*own, 0][0], cirq.LineQubit)
        )
        places = dict(zip(own, wires, strict=True))
        return Pinning(target, own, target.chip, places, in_place, needs_places)

    def free_ancillas(self, count: int) -> list[cirq.Qid]:
        """Unused names for `count` ancillas, or for as many as the target has room for."""
        if self.target.chip is None:
            taken = {*self.qubits, *self.chip.qubits}
            is_line = all(isinstance(qubit, cirq.LineQubit) for qubit in taken)
            first = max([q.x + 1 for q in taken if isinstance(q, cirq.LineQubit)], default=0)
            names = map(cirq.LineQubit, itertools.count(first)) if is_line else _named()
            return [*itertools.islice((name for name in names if name not in taken), count)]
        room = self.chip.room - len(self.qubits) if self.places is None else len(self._free_wires())
        unused = (qubit for qubit in _named() if qubit not in self.qubits)
        return [*itertools.islice(unused, max(min(count, room), 0))]

    def with_ancillas(self, ancillas: list[cirq.Qid]) -> "Pinning":
        qubits = [*self.qubits, *ancillas]
        if self.target.chip is None:
            return Pinning.of(self.target, qubits, [*self.chip.qubits, *ancillas], self.in_place)
        if self.places is None:
            return attrs.evolve(self, qubits=qubits)
        places = self.places | dict(zip(ancillas, self._free_wires(), strict=False))
        return attrs.evolve(self, qubits=qubits, places=places)

    def _free_wires(self) -> list[int]:
        """The unused wires in the component that has most of the program, the nearest first."""
        used = [*(self.places or {}).values()]
        distances = self.chip.hardware.coupling.distances[used]
        reached = np.isfinite(distances).sum(axis=0)
        totals = np.nan_to_num(distances, posinf=0).sum(axis=0)
        order = np.lexsort((self.chip.hardware.readout_errors, totals)).tolist()
        return [wire for wire in order if wire not in used and reached[wire] == reached.max()]

    @property
    def is_on_graph(self) -> bool:
        return not self.chip.hardware.coupling.is_complete

    def may_meet(self, a: cirq.Qid, b: cirq.Qid) -> bool:
        """Whether routing can bring the two together."""
        if not self.places or not self.is_on_graph:
            return True
        return bool(self.chip.hardware.coupling.distances[self.places[a], self.places[b]] < np.inf)

    def settled(self, ops: Sequence[Op]) -> tuple[Chip, tuple[int, ...] | None]:
        """The chip to work on, and where the program starts on it, or None to place it freely."""
        if self.places is None:
            return self._placed_freely(ops)
        places, coupling = tuple(self.places.values()), self.chip.hardware.coupling
        meetings = dict.fromkeys(ws for op in ops for ws in op.meetings) if self.is_on_graph else ()
        for wires in (ws for ws in meetings if not coupling.connects(places[wire] for wire in ws)):
            if not self.needs_places:
                return self._placed_freely(ops)
            names = shortened(", ".join(str(self.chip.qubits[places[wire]]) for wire in wires))
            if self.in_place:
                raise ValueError(
                    f"A gate on {names} is on no coupling of {self.target.name}, and resynthesize "
                    "adds no routing. Use compile_circuit, which places and routes."
                )
            if not all(self.may_meet(self.qubits[wires[0]], self.qubits[wire]) for wire in wires):
                raise NoRoomError(
                    f"The qubits {names} must meet, but no couplings of {self.target.name} lead "
                    "from one to the other. Pick other qubits."
                )
        return self.chip, places

    def _placed_freely(self, ops: Sequence[Op]) -> tuple[Chip, tuple[int, ...] | None]:
        size = len(self.qubits)
        if size > self.chip.room and (places := on_islands(ops, size, self.chip.hardware)):
            return self.chip, places
        return self.target.chip_for(size, None), None


def _named() -> Iterator[cirq.Qid]:
    return (cirq.NamedQubit(f"ancilla_{number}") for number in itertools.count())

"""When each passenger of a shift stood in the street, and which cabs came by."""

import numpy as np

from msr_app.evaluation.fleet.shifts import Shift, Stretches
from msr_core.arrays import Floats, Ints, runs


class Passengers:
    """One for each of a shift's fares. They are the same for every strategy and size of fleet.

    A passenger can be taken within their patience of the real pick-up, before it or after. But they were not yet
    there when an empty cab last drove past, or that cab would have stopped.
    """

    def __init__(self, shift: Shift, patience_s: float) -> None:
        fares, self._patience_s = shift.fares, patience_s
        edge, time_s, self._fraction = (fares[name].to_numpy() for name in ("edge", "time_s", "fraction"))
        # Complex numbers sort by their real part, and then by the other.
        self._order = np.argsort(edge + 1j * time_s)
        self._keys = (edge + 1j * time_s)[self._order]

        row, passenger, passed_s = self._passes(
            Stretches(*(shift.driving[name].to_numpy() for name in Stretches._fields))
        )
        own = row == fares["row"].to_numpy()[passenger]
        earlier = ~own & (passed_s <= time_s[passenger])
        # A cab that stood there would have taken them at once.
        self._from_s = np.where(fares["waited"], time_s, time_s - patience_s)
        np.maximum.at(self._from_s, passenger[earlier], passed_s[earlier])

        later = ~own & ~earlier
        cab = np.append(fares["cab"], shift.driving["cab"].to_numpy()[row[later]])
        passenger, met_s = (
            np.append(np.arange(len(fares)), passenger[later]),
            np.append(time_s, passed_s[later]),
        )
        self.met_by_real: list[list[tuple[float, int]]] = [[] for _ in shift.cab_keys]
        """By real cab: when its trace passes whom, in order. That includes its own pick-ups."""
        for each in np.argsort(met_s, kind="stable").tolist():
            self.met_by_real[cab[each]].append((met_s.item(each), passenger.item(each)))

    def met(self, driven: Stretches) -> list[tuple[float, int]]:
        """When a cab passes whom while they would stand there, in order."""
        _, passenger, passed_s = self._passes(driven)
        there = passed_s >= self._from_s[passenger]
        return sorted(zip(passed_s[there].tolist(), passenger[there].tolist(), strict=True))

    def _passes(self, driven: Stretches) -> tuple[Ints, Ints, Floats]:
        """The stretch, the passenger and the time of every pass of a passenger's spot within their patience."""
        first = self._keys.searchsorted(driven.edge + 1j * (driven.enter_s - self._patience_s))
        beyond = self._keys.searchsorted(driven.edge + 1j * (driven.leave_s + self._patience_s), "right")
        row, position = runs(first, beyond - first)
        passenger = self._order[position]
        _, start, end, enter_s, leave_s = (column[row] for column in driven)
        fraction = self._fraction[passenger]
        passed_s = enter_s + (leave_s - enter_s) * (fraction - start) / np.maximum(end - start, 1e-12)
        passed = (start <= fraction) & (fraction <= end)
        passed &= np.abs(passed_s - self._keys.imag[position]) <= self._patience_s
        return row[passed], passenger[passed], passed_s[passed]

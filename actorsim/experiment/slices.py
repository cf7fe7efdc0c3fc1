"""Following a running simulation's levels through equal slices of time."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from actorsim.experiment.results.columns import Array, Course

if TYPE_CHECKING:
    from actorsim.network import Simulation


class Grid:
    """The integrals of at most `most` levels at the borders of equal slices."""

    def __init__(self, start: float, end: float, slices: int, most: int) -> None:
        self.times: list[float] = np.linspace(start, end, slices + 1).tolist()
        self._most = most
        self._taken = 0
        self._integrals: dict[str, Array] = {}

    def take(self, areas: Mapping[str, float], carried: Mapping[str, float]) -> None:
        """Note the integrals at the next border."""
        integrals = self._integrals
        room = self._most - len(integrals)
        if room and len(areas) > len(integrals):
            fresh = [name for name in areas if name not in integrals]
            # Spread over the whole network, whose last nodes are the slowest to settle.
            for place in np.linspace(0, len(fresh) - 1, min(room, len(fresh))).round().tolist():
                integrals[fresh[int(place)]] = np.zeros(len(self.times))
        for name, values in integrals.items():
            values[self._taken] = carried.get(name, 0.0) + areas.get(name, 0.0)
        self._taken += 1

    def course(self) -> Course | None:
        """Return the mean levels, or None if the run was stopped on the way."""
        if self._taken < len(self.times):
            return None
        start, end = self.times[0], self.times[-1]
        width = (end - start) / (len(self.times) - 1)
        return Course(start, end, {name: np.diff(x) / width for name, x in self._integrals.items()})


class SlicedRun:
    """Runs a simulation from border to border, which changes none of its figures."""

    def __init__(self, simulation: "Simulation", resolution: float, *grids: Grid | None) -> None:
        self._simulation = simulation
        self._resolution = resolution
        stops = [(time, grid) for grid in grids if grid is not None for time in grid.times]
        self._stops = sorted(stops, key=lambda stop: -stop[0])
        self._carried: dict[str, float] = {}

    def advance(self, time: float) -> bool:
        """Run until a time, and tell whether the model got there without stopping itself."""
        while self._stops and self._stops[-1][0] <= time:
            border, grid = self._stops.pop()
            if not self._reach(border):
                return False
            grid.take(self._simulation.areas(), self._carried)
        return self._reach(time)

    def pass_warmup(self, warmup: float) -> None:
        """Keep the integrals that the simulation is about to forget."""
        margin = self._margin(warmup)
        if warmup > 0 and self.advance(max(0.0, warmup - margin)):
            self.carry()
            while self._stops and self._stops[-1][0] <= warmup + margin:
                self._stops.pop()[1].take(self._carried, {})

    def carry(self) -> None:
        """Keep the integrals so far; to be called before the statistics are reset."""
        for name, area in self._simulation.areas().items():
            self._carried[name] = self._carried.get(name, 0.0) + area

    def _reach(self, time: float) -> bool:
        if time > self._simulation.now:
            self._simulation.run(until=time)
        return bool(self._simulation.now >= time - self._margin(time))

    def _margin(self, time: float) -> float:
        return max(self._resolution, time * 1e-14)

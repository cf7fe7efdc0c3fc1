"""Making sure that a run ends, and that its end is no surprise."""

from typing import Any

from actorsim.errors import SimulationError
from actorsim.kernel import failures
from actorsim.network.blueprint import Blueprint
from actorsim.network.standstill import check_standstill
from actorsim.parts.world import World

_PATIENCE = 20_000_000  # signals sent without progress


class Watchdog:
    """Ends a run that waits for customers who never leave, though signals keep coming."""

    def __init__(self, world: World, blueprint: Blueprint, *, active: bool) -> None:
        self.world = world
        self.blueprint = blueprint
        self.active = active
        self.other = world.kernel.on_pulse
        self.progress = self._progress()
        self.sent = world.kernel.sent

    def __enter__(self) -> None:
        if self.active:
            self.world.kernel.on_pulse = self._look

    def __exit__(self, *error: Any) -> None:
        self.world.kernel.on_pulse = self.other

    def _progress(self) -> int:
        return -self.world.inside if self.world.draining else self.world.left

    def _look(self) -> None:
        world = self.world
        if self.other is not None:
            self.other()
        if self._progress() > self.progress:
            self.progress, self.sent = self._progress(), world.kernel.sent
        elif world.kernel.sent - self.sent > _PATIENCE + 1000 * world.inside:
            check_standstill(world, self.blueprint, world.kernel.warn)
            raise SimulationError(
                f"t={world.kernel.now:g}: the run does not end. After another "
                f"{world.kernel.sent - self.sent:,} signals, {world.inside:,} customers are inside"
                f'{world.fullest()}. Let each leave (self.dispose), or set "until" without "drain".'
            )


def final_checks(world: World, blueprint: Blueprint, goal: int) -> None:
    """Refuse or warn of what would make a finished replication's figures misleading."""
    kernel = world.kernel
    for node in world.nodes:
        if 2 * node.vanished > node.timed:
            raise SimulationError(str(failures.too_fine(node.name, kernel.resolution)))
        if 10 * node.vanished > node.timed > 100:
            kernel.warn(
                f"over a tenth of the delays of {node.name} round to nothing at "
                f"resolution = {kernel.resolution:g}"
            )
    if kernel.stopped:
        return
    if world.bottlenecks:
        check_standstill(world, blueprint, kernel.warn)
    if goal > 0:
        kernel.warn(f"a replication ended before {goal:,} customers had left")
    if world.inside and (world.draining or kernel.open_ended):
        held = [node.name for node in world.nodes if node.crowd()]
        where = f", at {', '.join(held[:5])}" if held else ""
        kernel.warn(f"the run ended with customers who could never leave{where}")

"""Choosing a warm-up from pilot runs."""

from collections.abc import Sequence

import attrs

from actorsim.errors import InputError
from actorsim.experiment.results.columns import Array, Chunk, Course, stack
from actorsim.experiment.settings import Settings
from actorsim.stats.warmup import mser5, welch


@attrs.frozen(eq=False)
class Pilot:
    """What the pilot runs of one point showed."""

    runs: int
    course: Course
    """Each level, averaged across the runs."""
    cut: float
    """The warm-up that the slowest level needs."""
    slowest: str
    unsettled: Sequence[str]
    """The levels that were still drifting at the end."""

    def welch(self, level: str | None = None) -> tuple[Array, Array]:
        """Return times and Welch's moving average of a level, by default the slowest."""
        values = self.course.levels[level or self.slowest]
        smooth = welch(values, len(values) // 50)
        return self.course.times()[: len(smooth)], smooth


def pilot_settings(settings: Settings) -> Settings:
    """Return the settings of the pilot runs."""
    return Settings(
        until=settings.until,
        replications=min(10, max(5, settings.least)),
        # A cut chosen on the very runs that it is applied to would favour their low values.
        seed=(settings.seed + 1_000_000_000) % 2**64,
        resolution=settings.resolution,
        scheduler=settings.scheduler,
        sweep=settings.sweep,
    )


def judge(runs: Chunk) -> Pilot:
    """Apply MSER-5 to each level's mean across the pilot runs."""
    courses = [extras.series for extras in runs.extras.values() if extras.series is not None]
    if len(courses) < len(runs.fingerprints):
        raise InputError('warmup "auto" needs runs that last, but the model stops itself early')
    levels = {name: rows.mean(axis=0) for name, rows in stack(courses).items()}
    if not levels:
        raise InputError(
            'warmup "auto" watches queues and tracked levels, and this model has none. '
            "Give the warm-up as a time."
        )
    verdicts = {name: mser5(values, rivals=len(levels)) for name, values in levels.items()}
    slowest = max(verdicts, key=lambda name: verdicts[name][0])
    end = courses[0].end
    return Pilot(
        runs=len(courses),
        course=Course(0.0, end, levels),
        # Never 0: a start too short to be seen is still there, and costs 1% to leave out.
        cut=float(f"{end * max(0.01, verdicts[slowest][0] / len(levels[slowest])):.12g}"),
        slowest=slowest,
        unsettled=[name for name, (_, settled) in verdicts.items() if not settled],
    )

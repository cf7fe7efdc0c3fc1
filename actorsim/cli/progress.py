"""The progress bar of `actorsim run`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_PATIENCE = 0.4  # seconds before a bar is worth the import of Rich


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[str, float, int], None] | None]:
    """Yield what moves a bar on stderr, or None if that is no terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    began = time.monotonic()
    bar: Any = None
    tasks: dict[str, Any] = {}

    def move(stage: str, done: float, total: int) -> None:
        nonlocal bar
        if time.monotonic() < began + _PATIENCE:
            return
        if bar is None:
            bar = stack.enter_context(_bar())
        if stage not in tasks:
            for earlier in tasks.values():
                bar.update(earlier, visible=False)
            tasks[stage] = bar.add_task("", total=None)
        text = f"{int(done):,} of {total:,} {stage}" if total > 1 else "running"
        # With nothing to measure against, the bar sweeps to and fro.
        bar.update(tasks[stage], description=text, completed=done, total=total if done else None)
        bar.refresh()

    with ExitStack() as stack:
        yield move


def _bar() -> Any:
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    return Progress(
        *Progress.get_default_columns()[:3],
        TimeElapsedColumn(),
        "left:",
        Progress.get_default_columns()[3],
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )

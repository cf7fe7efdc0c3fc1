"""Recording the signals of a run, and asking why something happened."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from actorsim.tracing.chart import sequence_chart
    from actorsim.tracing.difference import Difference
    from actorsim.tracing.events import TraceWarning
    from actorsim.tracing.journey import Journey, Visit
    from actorsim.tracing.lines import format_events
    from actorsim.tracing.trace import Trace
    from actorsim.tracing.tracer import Tracer

__all__ = [
    "Difference",
    "Journey",
    "Trace",
    "TraceWarning",
    "Tracer",
    "Visit",
    "format_events",
    "sequence_chart",
]

_FILES = {
    "TraceWarning": "events",
    "Visit": "journey",
    "format_events": "lines",
    "sequence_chart": "chart",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # Every run imports a part of this package, and few need the rest.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_FILES.get(name, name.lower())}"), name)

    def __dir__() -> list[str]:
        return __all__

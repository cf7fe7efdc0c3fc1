"""Recording the signals of a run, and asking why something happened."""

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

"""Signals, processes and their scheduling. Knows nothing of queues, files or statistics."""

from actorsim.kernel.engine import Kernel
from actorsim.kernel.handlers import on
from actorsim.kernel.limits import Limits
from actorsim.kernel.observer import Observer
from actorsim.kernel.process import BaseProcess
from actorsim.kernel.schedulers import DEFAULT_SCHEDULER, SCHEDULERS
from actorsim.kernel.signal import Signal

__all__ = [
    "DEFAULT_SCHEDULER",
    "SCHEDULERS",
    "BaseProcess",
    "Kernel",
    "Limits",
    "Observer",
    "Signal",
    "on",
]

"""Composite templates, written with the public API alone, as anyone's library could be."""

from .production import ProductionLine, WorkCell
from .queues import LoadBalancer, MeasuredQueue, Tandem
from .services import CallCentre
from .topologies import ClosedLoop, ForkJoin, JacksonNetwork

__all__ = [
    "CallCentre",
    "ClosedLoop",
    "ForkJoin",
    "JacksonNetwork",
    "LoadBalancer",
    "MeasuredQueue",
    "ProductionLine",
    "Tandem",
    "WorkCell",
]

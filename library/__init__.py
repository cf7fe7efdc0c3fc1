"""Composite templates, written with the public API alone, as anyone's library could be."""

from .production import ProductionLine, WorkCell
from .queues import LoadBalancer, MeasuredQueue, Tandem
from .services import CallCentre
from .skills import SkillRouting
from .topologies import ClosedLoop, ForkJoin, JacksonNetwork
from .workshops import JobShop, MachineRepair

__all__ = [
    "CallCentre",
    "ClosedLoop",
    "ForkJoin",
    "JacksonNetwork",
    "JobShop",
    "LoadBalancer",
    "MachineRepair",
    "MeasuredQueue",
    "ProductionLine",
    "SkillRouting",
    "Tandem",
    "WorkCell",
]

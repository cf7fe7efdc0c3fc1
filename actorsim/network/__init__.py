"""Templates, ports, wiring checks, the registry of type names, and one replication of it all."""

from actorsim.network.blueprint import Blueprint
from actorsim.network.composite import Composite
from actorsim.network.description import Description, Parameter, describe
from actorsim.network.network import Network
from actorsim.network.registry import Registry, build_template
from actorsim.network.simulation import Simulation

__all__ = [
    "Blueprint",
    "Composite",
    "Description",
    "Network",
    "Parameter",
    "Registry",
    "Simulation",
    "build_template",
    "describe",
]

"""The HTML report, its plots and the network diagram."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from actorsim.report.diagram import draw
    from actorsim.report.node_plots import plot_histogram, plot_level, plot_shares
    from actorsim.report.page import to_html, write
    from actorsim.report.period_plots import plot_periods
    from actorsim.report.sweep_plots import plot_heat_map, plot_sweep
    from actorsim.report.trust_plots import plot_convergence, plot_warmup

__all__ = [
    "draw",
    "plot_convergence",
    "plot_heat_map",
    "plot_histogram",
    "plot_level",
    "plot_periods",
    "plot_shares",
    "plot_sweep",
    "plot_warmup",
    "to_html",
    "write",
]

# Loaded on first use, the diagram first: it alone needs no Matplotlib, which is slow to import.
_MODULES = ("diagram", "node_plots", "trust_plots", "sweep_plots", "period_plots", "page")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in __all__:
            for module_name in _MODULES:
                module = import_module(f"{__name__}.{module_name}")
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

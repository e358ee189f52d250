"""Layers and tables to a `Problem`."""

from .data import Network, PlanningData
from .loading import load
from .options import InputOptions, Source

__all__ = ["InputOptions", "Network", "PlanningData", "Source", "load"]

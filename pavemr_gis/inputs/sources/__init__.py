"""Any file or frame of road sections to a `Network`. docs/data.md gives the rules."""

from ..cells import numbers
from .classes import standard_class
from .files import read_table
from .ids import match_ids
from .network import read_network

__all__ = ["match_ids", "numbers", "read_network", "read_table", "standard_class"]

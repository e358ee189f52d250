"""Any file or frame of road sections to a `Network`. docs/data.md gives the rules."""

from ..cells import numbers
from .files import read_table
from .ids import match_ids
from .network import read_network
from .surfaces import SURFACES
from .words import section_classes, standard_class, standard_surface

__all__ = [
    "SURFACES",
    "match_ids",
    "numbers",
    "read_network",
    "read_table",
    "section_classes",
    "standard_class",
    "standard_surface",
]

"""Rules whose roads are chosen by a map layer. docs/rules.md describes them.

Each is turned into plain rows that name a `place`, and the table `rule_places` lists each place's
sections. Both are stored, so that a plan never needs the layer again.
"""

from .expansion import PLACES, UTILITY_WORKS, ZONE
from .shortcuts import resolve_layers

__all__ = ["PLACES", "UTILITY_WORKS", "ZONE", "resolve_layers"]

"""Comparisons, sweeps and explanations of plans, as tables."""

from .answer import Answer
from .comparison import compare
from .explanation import reasons
from .funding import needs
from .least_budget import Target
from .lifetime import Lifetime
from .stressing import stress
from .study import sensitivity

__all__ = ["Answer", "Lifetime", "Target", "compare", "needs", "reasons", "sensitivity", "stress"]

"""The ranking rules that established systems use, run on the same model as the optimiser."""

from .benchmarks import benefit_cost, cost_effectiveness, do_nothing, worst_first

__all__ = ["benefit_cost", "cost_effectiveness", "do_nothing", "worst_first"]

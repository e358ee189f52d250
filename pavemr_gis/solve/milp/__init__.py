"""The paper's own formulation as one mixed-integer program: the reference method."""

from .search import export_model, solve_milp

__all__ = ["export_model", "solve_milp"]

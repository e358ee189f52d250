"""A finished plan: reading and writing its file, and telling whether that file was edited."""

from .reading import files_of, open_plan, read_plan
from .result import PlanResult, PlanSource

__all__ = ["PlanResult", "PlanSource", "files_of", "open_plan", "read_plan"]

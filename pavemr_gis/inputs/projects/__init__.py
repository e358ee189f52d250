"""Groups sections into projects that can be let. docs/projects.md gives the rules."""

from .columns import COLUMNS, with_projects_read
from .grouping import group
from .mobilisation import with_mobilisation

__all__ = ["COLUMNS", "group", "with_mobilisation", "with_projects_read"]

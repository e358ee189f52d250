"""Groups sections into projects that can be let. docs/projects.md gives the rules."""

from .columns import COLUMNS, with_projects_read
from .grouping import group

__all__ = ["COLUMNS", "group", "with_projects_read"]

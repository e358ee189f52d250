"""A column in its role."""

from collections.abc import Sequence
from dataclasses import dataclass

from pavemr_gis.remedies import option

from ..schema import CONDITIONS
from ..wording import nearest, some
from .table import Table


@dataclass(frozen=True, eq=False)
class Field:
    role: str
    table: Table
    column: str
    unit: str | None = None
    origin: str = "name"
    """Named by the `user`, `stored` in a file that PaveMR wrote, or recognised by its `name`."""
    within: tuple[str, ...] = ()
    """For an id that starts again on each street, the columns that come before it in the key."""
    needs_file: bool = False
    """Another table has a column of this name."""

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.within, self.column)

    @property
    def where(self) -> str:
        return f"{self.table.name}, column {self.column}"

    @property
    def place(self) -> tuple[str, str]:
        return self.table.name, self.column

    @property
    def spelt(self) -> str:
        """The column as the user would name it."""
        return f"{self.table.name}#" * self.needs_file + ",".join(self.columns)

    def as_option(self, unit: str | None = None, role: str | None = None) -> str:
        return option("fields", f"{role or self.role}={self.spelt}" + (f":{unit}" if unit else ""))

    def off_option(self) -> str:
        return option("fields", f"{self.role}=none")


def is_stored(table: Table) -> bool:
    """Whether these are sections that PaveMR wrote."""
    return all(table.find(column) for column in ("section_id", "planned", "area_m2", *CONDITIONS))


def missing_column(column: str, tables: Sequence[Table], asked_by: str) -> str:
    columns = list(dict.fromkeys(name for table in tables for name in table.columns))
    hint = f"Did you mean {close}? " if (close := nearest(column, columns)) else ""
    files = " or ".join(table.name for table in tables)
    return (
        f"{asked_by}: there is no column '{column}' in {files}. {hint}"
        f"The columns are {some(columns, 60)}."
    )

"""The values of one table's fields, with every cell that cannot be true set aside."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError, Ints
from pavemr_gis.remedies import option

from ..cells import UnclearNumberError, by_distinct, is_blank, numbers, texts
from ..findings import Findings
from ..scales import Scale
from ..schema import CONDITIONS
from ..wording import some
from .classes import FHWA_CLASSES
from .conventions import Conventions
from .dates import believable, survey_times
from .field import Field
from .guessing import street_columns
from .keys import branch_column, key_texts, split_unlike
from .roles import LABELS, MEASURES, SIZES
from .table import Table
from .units import NO_DATA_CODES, UnclearUnitError, measure_scale, rating_offers, truck_unit
from .words import Words
from .written_units import with_written_unit

_LIMITS = {"lanes": (0.5, 20), "aadt": (0, 600_000), "from": (-np.inf, np.inf)}
_LIMITS["to"] = _LIMITS["from"]
_TRUCK_LIMITS = {"percent": 100, "share": 1, "count": 100_000}
# Beyond these, a column holds classes of traffic or widths of lanes.
_USUAL_MEDIANS = {"aadt": (10, np.inf), "lanes": (0, 8.5)}
_NOUNS = {
    "surveyed": "a possible survey date",
    "lanes": "a number of lanes",
    "aadt": "a daily traffic",
    "trucks": "a truck share or count",
    "grade": "a known condition word",
    "from": "a milepost",
    "to": "a milepost",
    "area": "an area",
}


@dataclass(eq=False)
class Readings:
    table: Table
    values: pd.DataFrame
    """A column for each role, in the field's own unit."""
    fields: dict[str, Field] = field(default_factory=dict)
    scales: dict[str, Scale] = field(default_factory=dict)
    """Of the condition measures."""
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The position of each cell set aside, and why."""
    cross_streets: list[str] = field(default_factory=list)
    """The columns that are named like mileposts, but hold words."""
    zeros_in_doubt: list[str] = field(default_factory=list)
    """The ratings that hold a 0, which may mean failed or not rated."""

    def unlike(self, groups: Ints, rows: Ints) -> tuple[Ints, list[str]]:
        """`keys.split_unlike` for these rows, by every name and size that the table has."""
        columns = street_columns(self.table, self.fields.values())
        columns += [*filter(None, [branch_column(self.table)]), *self.cross_streets]
        names = {column: self.table.cells(column).iloc[rows] for column in columns}
        sized = [role for role in SIZES if role in self.values]
        sizes = {self.fields[role].column: self.values[role].to_numpy()[rows] for role in sized}
        return split_unlike(groups[rows], names, sizes)

    def report_faults(self, ids: np.ndarray, findings: Findings) -> None:
        """`ids` holds the section of each row of the table, or None."""
        owners = [ids[position] for position, _ in self.faults]
        findings.each(
            "bad_value", owners, [why for _, why in self.faults], "The value is not used."
        )


def read_fields(
    table: Table,
    fields: list[Field],
    findings: Findings,
    words: Words | None = None,
    conventions: Conventions | None = None,
) -> Readings:
    """A recognised column whose values do not fit is left out, unless the plan rests on it."""
    readings = Readings(table, pd.DataFrame(index=table.frame.index))
    reader = _Reader(readings, words or Words(), conventions or Conventions(), findings)
    for item in (f for f in fields if f.table is table):
        try:
            reader.read(with_written_unit(item))
        except InputError as error:
            if item.origin != "name":
                raise
            if not _can_do_without(item, fields, error):
                raise InputError(f"{error} To leave it out: {item.off_option()}") from None
            kind = "unclear_unit" if isinstance(error, UnclearUnitError) else "wrong_unit"
            findings.doubt(kind, item.place, str(error), "The column is not used.")
    return readings


def _can_do_without(item: Field, fields: list[Field], error: InputError) -> bool:
    """Whether a column that was only recognised by its name may be passed over."""
    if item.role not in MEASURES:
        return isinstance(error, UnclearUnitError)
    if all(map(item.table.find, CONDITIONS)):
        return True
    others = [f for f in fields if f.role in MEASURES and f is not item]
    is_second = any(
        f.origin == "user" or MEASURES.index(f.role) < MEASURES.index(item.role) for f in others
    )
    if isinstance(error, UnclearNumberError):
        return False
    return is_second or (isinstance(error, UnclearUnitError) and bool(others))


def column_numbers(table: Table, column: str, *, whole: bool = False) -> Floats:
    """`cells.numbers`, with the file, column and row in its refusal."""
    if column in table.frame and pd.api.types.is_numeric_dtype(table.frame[column]):
        return numbers(table.frame[column])
    cells = table.cells(column)
    try:
        return numbers(cells, decimal_mark=table.decimal_mark, whole=whole)
    except UnclearNumberError as error:
        row = table.rows[cells.astype(str).str.contains(error.cell, regex=False).argmax()]
        raise UnclearNumberError(error.cell, f"{table.name}, row {row}, column {column}") from None


def faults(table: Table, column: str, good: Flags, noun: str) -> list[tuple[int, str]]:
    """The cells that are neither good nor blank."""
    suspect = np.flatnonzero(~good)
    cells = table.cells(column).iloc[suspect]
    wrong = ~is_blank(cells)
    return [
        (k, f"{table.name}, row {table.rows[k]}: {column} is '{text}', which is not {noun}.")
        for k, text in zip(suspect[wrong], texts(cells[wrong]), strict=True)
    ]


@dataclass(frozen=True)
class _Reader:
    readings: Readings
    words: Words
    conventions: Conventions
    findings: Findings

    def read(self, item: Field) -> None:
        role, readings = item.role, self.readings
        if role in (*LABELS, "id", "route"):
            readings.values[role], readings.fields[role] = _labels(item), item
            return
        noun, found = _NOUNS.get(role, f"a {role}"), None
        if role == "surveyed":
            values = survey_times(item.table.cells(item.column))
            stored = item.origin == "stored"
            good = np.isfinite(values) if stored else believable(values, self.conventions.latest)
        elif role in MEASURES:
            values, good, found = self._measure(item)
            noun = _NOUNS.get(role, f"a possible {found.name}")
        else:
            item, values, good = self._quantity(item)
        if role in ("from", "to") and item.origin != "user" and 2 * good.sum() < len(good):
            readings.cross_streets.append(item.column)
            return
        wrong = faults(item.table, item.column, good, noun)
        if wrong and not good.any() and self._leaves_out(item, noun, values):
            return
        if found:
            readings.scales[role] = found
            good &= ~self._unrated_zeros(item, np.where(good, values, np.nan))
        if item.origin == "name" and self._is_something_else(item, values[good]):
            return
        readings.values[role], readings.fields[role] = np.where(good, values, np.nan), item
        readings.faults += wrong

    def _leaves_out(self, item: Field, noun: str, values: Floats) -> bool:
        """For a column without one usable value. If the user named it, it is refused."""
        cells = texts(item.table.cells(item.column).dropna().head(50))
        examples = some(dict.fromkeys(f"'{word}'" for word in cells if word), 3)
        wrong = f"{item.where}: no value is {noun}; it holds {examples}."
        is_measure = item.role in MEASURES
        if item.origin == "user" and not (item.role == "surveyed" and np.isfinite(values).any()):
            other = " For words such as Good, use the role grade." if is_measure else ""
            if item.role == "grade":
                first = next(filter(None, cells), "WORD")
                other = (
                    f" For scores, {rating_offers(item, column_numbers(item.table, item.column))}."
                    if first.isdecimal()
                    else f" Or say what they mean, as {option('words', f'grade:{first}=Fair')}."
                )
            raise InputError(f"{wrong} Name another column in {item.as_option()}.{other}")
        # A few rows are better named one by one, and dates that are wrong are still dates.
        if item.origin != "name" or is_measure or np.isfinite(values).any() or len(values) < 4:
            return False
        self.findings.doubt("doubtful_column", item.place, wrong, "The column is not used.")
        return True

    def _is_something_else(self, item: Field, values: Floats) -> bool:
        """Whether to leave out a column whose values are each possible, but not all together."""
        low, high = _USUAL_MEDIANS.get(item.role, (-np.inf, np.inf))
        if len(values) < 4 or low <= (typical := np.median(values)) <= high:
            return False
        wrong = f"{item.where}: values around {typical:g} are not {_NOUNS[item.role]}."
        action = f"It is not used. To use it all the same: {item.as_option()}"
        if self.conventions.as_released:
            action = f"It is used. To leave it out: {item.off_option()}"
        self.findings.doubt("doubtful_column", item.place, wrong, action)
        return not self.conventions.as_released

    def _measure(self, item: Field) -> tuple[Floats, Flags, Scale]:
        if item.role == "grade":
            cells = item.table.words(item.column)
            values = self.words.grades(cells)
            self.words.report("grade", cells, item.place, self.findings)
        else:
            values = column_numbers(item.table, item.column) * (100 if item.unit == "share" else 1)
        found = measure_scale(item, values)
        found = found if self.conventions.as_released else found.revised()
        if not item.unit and ":" in found.key:
            note = f"{item.column} is taken as {found.name}: its values fit no other unit."
            self.findings.routine(note)
        low, high = found.valid
        good = (values >= low) & (values <= high)
        return values, good & (item.role == "rating" or ~np.isin(values, NO_DATA_CODES)), found

    def _unrated_zeros(self, item: Field, values: Floats) -> Flags:
        """Where a 0 means "not rated". If the user has not said what it means, it is listed."""
        zeros = (values == 0) & (item.role in ("pci", "rating"))
        is_worst = self.readings.scales[item.role].values[0] == 0
        if self.conventions.zero_means is None and is_worst:
            self.readings.zeros_in_doubt += [item.role] * bool(zeros.any())
        return zeros & (self.conventions.zero_means == "unrated")

    def _quantity(self, item: Field) -> tuple[Field, Floats, Flags]:
        values = column_numbers(item.table, item.column, whole=item.role == "aadt")
        if item.role in SIZES:
            return item, values, values > 0
        if item.role == "trucks":
            unit = truck_unit(item, values)
            if not item.unit:
                note = f"{item.column} is taken as a {unit} of trucks, going by its values."
                self.findings.routine(note)
            return replace(item, unit=unit), values, (values >= 0) & (values <= _TRUCK_LIMITS[unit])
        low, high = _LIMITS[item.role]
        uncounted = (values == 0) & (item.role == "aadt" and item.origin != "stored")
        return item, values, (values >= low) & (values <= high) & ~uncounted


def _labels(item: Field) -> pd.Series:
    if item.role in ("id", "route"):
        return pd.Series(key_texts(item.table, item.columns), dtype=object)
    if item.unit == "fhwa":
        codes = pd.Series(texts(item.table.cells(item.column)))
        return pd.Series(
            by_distinct(codes, lambda code: FHWA_CLASSES.get(code, code)), dtype=object
        )
    return item.table.words(item.column)

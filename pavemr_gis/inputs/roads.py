"""The planned sections, and which of them a row of a table speaks of."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError, Ints
from pavemr_gis.remedies import option

from .cells import as_text
from .data import Network
from .filters import matching
from .findings import Findings
from .schema import SCOPE, SECTION_PARAMETERS
from .settings import Settings
from .sources import match_ids, section_classes
from .suitability import surface_named, surfaces_of
from .table import BLANK, UNKNOWN, Table, name_key, unknown
from .wording import nearest, some

SKIPPED = -3  # In place of an index, for a section that is in the network but not planned.
STANDARD_CLASSES = ("freeway", "arterial", "collector", "local")
_WORDS = {"section_id": "section", "road_class": "class", "district": "district"}
_WORDS |= {"where": "the roads where", "place": ""}
_SUGGESTED_IDS = 20  # Looking for a like id is slow, so only the first few get a suggestion.


class Roads:
    """Indices count the planned sections, in order."""

    def __init__(self, network: Network, settings: Settings, findings: Findings) -> None:
        self.everyone, self.settings, self.findings = network.sections, settings, findings
        self._network, self.source = network, network.source
        self.rows = np.flatnonzero(self.everyone["planned"].to_numpy(dtype=bool))
        """Where each planned section is in the network."""
        if not len(self.rows):
            raise InputError(
                f"{network.source}: no section can be planned. Check the condition column, "
                f"or name another with {option('fields')}."
            )
        self.ids = tuple(self.everyone["section_id"].to_numpy()[self.rows].tolist())
        self._index = np.full(len(self.everyone), SKIPPED)
        self._index[self.rows] = np.arange(len(self.rows))
        given = self.everyone[[name for name in SECTION_PARAMETERS if name in self.everyone]]
        scale = settings.condition_scale
        self.parameters = Table("sections", given, network.source, scale, SECTION_PARAMETERS)
        self._groups: dict[str, dict[str, Ints]] = {}
        self.places = Table("rule_places")
        """The sections of each place that a map layer gave."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> Floats:
        """A column that every network has, such as `area_m2`."""
        return self.everyone[column].to_numpy(dtype=float, na_value=np.nan)[self.rows]

    def parameter(self, name: str, default: float | None = None) -> Floats:
        """The section's own value, or else `default`, or else the setting of that name."""
        blank = getattr(self.settings, name) if default is None else default
        if name not in self.parameters:
            return np.broadcast_to(blank, len(self))
        return self.parameters.numbers(name, blank)[self.rows]

    def groups(self, column: str) -> dict[str, Ints]:
        """The planned sections under each name in a column, with unlike spellings made one."""
        if column not in self._groups:
            self._groups[column] = self._grouped(self.everyone.get(column, pd.Series()))
        return self._groups[column]

    def _grouped(self, names: pd.Series) -> dict[str, Ints]:
        groups: dict[str, Ints] = {}
        spellings: dict[str, str] = {}
        for value, rows in names.groupby(names.to_numpy()).indices.items():
            if text := as_text(value):
                name, planned = spellings.setdefault(name_key(text), text), self._index[rows]
                groups[name] = np.concatenate([groups.get(name, rows[:0]), planned[planned >= 0]])
        return groups

    def named(self, column: str, name: str) -> Ints:
        """The sections of a district, family or class. A standard class covers its synonyms."""
        if column == "surface":
            return np.flatnonzero(self._surfaces == surface_named(name))
        groups = self.groups(column)
        own = [rows for other, rows in groups.items() if name_key(other) == name_key(name)]
        if not own and column == "road_class" and name_key(name) in STANDARD_CLASSES:
            return self._standard_classes.get(name_key(name), self.rows[:0])
        if not groups:
            role = _WORDS.get(column, column)
            raise InputError(
                f"the sections have no {role}. Name its column: "
                f"{option('fields', f'{role}=COLUMN')}."
            )
        if not own:
            raise InputError(unknown(name, list(groups), _WORDS.get(column, column)))
        return own[0]

    def having(self, column: str, names: list[str], place: str, action: str) -> Flags:
        """(section,): whether it has one of these names, or a class that one of them covers.

        One catalogue serves many networks, so a name that this one lacks is only listed.
        """
        found = np.zeros(len(self), dtype=bool)
        for name in names:
            try:
                found[self.named(column, name)] = True
            except InputError as error:
                if column == "surface":
                    raise InputError(f"{place}: {error}") from None
                self.findings.problem("unknown_name", f"{place}: {error}", action)
            if column == "road_class":
                found[self._standard_classes.get(name_key(name), self.rows[:0])] = True
        return found

    @cached_property
    def _surfaces(self) -> np.ndarray:
        return surfaces_of(self.everyone)[self.rows]

    @cached_property
    def _standard_classes(self) -> dict[str, Ints]:
        return self._grouped(section_classes(self._network))

    @cached_property
    def _of_places(self) -> dict[str, Ints]:
        (codes, names), section = self.places.coded("place"), self.locate(self.places)
        chosen = (section >= 0) & (self.places.numbers("applies", 1.0) > 0)
        found: dict[str, Ints] = {}
        for code, rows in pd.Series(codes).groupby(codes).indices.items():
            key = name_key(names[code])
            found[key] = np.union1d(found.get(key, rows[:0]), section[rows[chosen[rows]]])
        return found

    def _chosen_by(self, column: str, cell: str) -> Ints:
        """The sections that one cell of a row's scope chooses."""
        if column == "where":
            return np.flatnonzero(matching(self.everyone, cell)[self.rows])
        if column != "place":
            return self.named(column, cell)
        if name_key(cell) not in self._of_places:
            raise InputError(
                f"{unknown(cell, self.places.coded('place')[1], 'place')} To take it from a map, "
                "give the row a layer."
            )
        return self._of_places[name_key(cell)]

    def locate(self, table: Table) -> Ints:
        """Each row's section, `BLANK`, `SKIPPED` or `UNKNOWN`. The unknown are listed."""
        codes, ids = table.coded("section_id")
        if not ids:
            return codes
        found = np.asarray(match_ids(pd.Series(ids), self.everyone["section_id"]))
        missing = np.flatnonzero(found < 0)
        first_rows = pd.Series(codes).drop_duplicates() if len(missing) else pd.Series()
        row_of = dict(zip(first_rows, first_rows.index, strict=True))
        for count, code in enumerate(c for c in missing if c in row_of):
            self._report_unknown(table.place(row_of[code]), ids[code], count < _SUGGESTED_IDS)
        return np.append(np.where(found < 0, UNKNOWN, self._index[found]), BLANK)[codes]

    def _report_unknown(self, place: str, section: str, suggest: bool) -> None:
        meant = None
        if suggest:
            alike = [other for other in self.ids if other[-2:] == section[-2:]]
            padded = [
                other for other in alike if other.replace("0", "") == section.replace("0", "")
            ]
            meant = nearest(section, padded or alike[:2000], 0.75)
        hint = f"Did you mean '{meant}'?" if meant else f"Ids look like {some(self.ids[:2])}."
        wrong = f"{place}: there is no section '{section}'. {hint}"
        self.findings.problem("unknown_section", wrong, "Its rows were not used.", section)

    def with_parts(self, table: Table) -> list[Ints | None]:
        """The sections of each row's id, which may be on several lines. None for no id."""
        codes, ids = table.coded("section_id")
        parts = {name_key(name): rows for name, rows in self.groups("parent_id").items()}
        found: list[Ints | None] = []
        for row, index in enumerate(self.locate(table)):
            name = "" if index == BLANK else ids[codes[row]]
            own = parts.get(name_key(name), np.array([index] if index >= 0 else [], dtype=int))
            found.append(None if index == BLANK else own)
            if index == SKIPPED and not len(own):
                wrong = f"{table.place(row)} is for a section that is not planned."
                self.findings.problem("unused_row", wrong, "The row was not used.", name)
        return found

    def scopes(self, table: Table, *, strict: bool = True) -> Iterator[tuple[int, dict, Ints]]:
        """Each row with its cells, and the sections that match all the `SCOPE` cells it fills.

        Unless `strict`, a row that matches no section is passed over without a word.
        """
        everyone = np.arange(len(self))
        columns = [name for name in SCOPE if name in table.columns and name != "section_id"]
        for (row, cells), own in zip(table.records(), self.with_parts(table), strict=True):
            members = everyone if own is None else own
            for column in filter(cells.__contains__, columns):
                with table.at(row, column):
                    chosen = self._chosen_by(column, cells[column])
                members = chosen if members is everyone else np.intersect1d(members, chosen)
            if len(members):
                yield row, cells, members
            elif "place" in cells and not len(self._chosen_by("place", cells["place"])):
                continue  # Its features were reported as the layer was read.
            elif strict and (own is None or len(own)):
                wrong = f"{table.place(row)}: no planned section is in {scope_label(cells)}."
                self.findings.problem("unused_row", wrong, "The row was not used.")


def scope_label(cells: dict) -> str:
    """A row's sections in words: "district North, class local"."""
    words = [f"{_WORDS.get(column, column)} {cells[column]}" for column in SCOPE if column in cells]
    return ", ".join(map(str.strip, words)) or "the network"

"""Turns each row that names a map layer into a row for each of the layer's places."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError

from ..amounts import read_size
from ..data import Network
from ..filters import matching
from ..findings import Findings
from ..options import Source, input_files
from ..precedence import Frames
from ..projects.naming import distinct_names
from ..schema import TABLES, TEXT
from ..sources.table import FileOptions, squash
from ..streets import LARGEST_TOLERANCE, Streets
from ..table import Table, name_key, position
from ..wording import about, counted
from .features import Features
from .matching import MEETS, judged
from .overlay import overlaps

PLACES = "rule_places"
UTILITY_WORKS, ZONE = "utility works", "zone"
_OF_LAYER = ("layer", "tolerance", "meets")
_RULES = [name for name, columns in TABLES.items() if "where" in columns] + ["commitments"]

Cells = dict[str, Any]


class MapRules:
    """Rewrites `frames`, which has each planning table's rows and their origin."""

    def __init__(
        self, network: Network, frames: Frames, options: FileOptions, findings: Findings
    ) -> None:
        self.sections, self.frames = network.sections.reset_index(drop=True), frames
        self.options, self.findings = options, findings
        self.files: list[Path] = []
        """The layers that were read."""

    @cached_property
    def streets(self) -> Streets:
        if not (streets := Streets(self.sections)).mapped:
            raise InputError(
                "the sections have no geometry, so a layer cannot choose among them. Plan from a "
                "map layer, or choose the roads by a column."
            )
        return streets

    def expand_tables(self, beside: dict[str, Sequence[Path]]) -> None:
        """`beside` has, for each table, the files beside or in which its layers may be."""
        for name in (name for name in _RULES if name in self.frames):
            frame, origin = self.frames[name]
            drawn = {*_OF_LAYER, *(("where", "place") if name == "commitments" else ())}
            if drawn & {squash(str(heading)) for heading in frame}:
                texts = dict.fromkeys([*TABLES[name], *drawn], TEXT)
                table = Table(name, frame, origin, columns=texts)
                numbers = frame.index if frame.index.name == "row" else range(1, len(frame) + 1)
                found = list(self._expanded(table, beside[name]))
                rows = pd.DataFrame(
                    [cells for _, cells in found],
                    pd.Index([numbers[row] for row, _ in found], name="row"),
                    [c for c in dict.fromkeys([*table.frame, *_added(name)]) if c not in drawn],
                )
                rows.attrs = frame.attrs
                self.frames[name] = rows, origin

    def _expanded(self, table: Table, beside: Sequence[Path]) -> Iterator[tuple[int, Cells]]:
        for row, cells in table.records():
            with table.at(row):
                if table.name == "commitments":
                    rows = self._commitments(cells, beside)
                elif "layer" in cells:
                    kind = ZONE if table.name in ("spend_limits", "targets") else None
                    rows = self.place_rows(self._open(cells, beside), table.name, cells, kind)
                else:
                    rows = [cells]
            yield from ((row, each) for each in rows)

    def _open(self, cells: Cells, beside: Sequence[Path]) -> Features:
        """A layer is a file beside the table that names it, or a layer of the same GeoPackage."""
        named = cells["layer"]
        for path in (*(file.parent / named for file in beside), Path(named)):
            if any(file.exists() for file in input_files(path)):
                return self.features(path)
        holders = [file for file in beside if file.suffix.lower() == ".gpkg"]
        return self.features(f"{holders[0]}#{named}" if holders and "." not in named else named)

    def features(self, source: Source) -> Features:
        self.files += input_files(source)
        return Features(source, self.options, self.findings)

    def _commitments(self, cells: Cells, beside: Sequence[Path]) -> list[Cells]:
        """A commitment is stored section by section, so that each can be released or logged."""
        if "section_id" in cells or not cells.keys() & {"layer", "where"}:
            return [cells]
        ids, chosen = self.sections["section_id"], self.sections["planned"].to_numpy(dtype=bool)
        if "where" in cells:
            chosen = chosen & matching(self.sections, cells["where"])
        groups = [(cells | {"place": cells.get("where")}, np.arange(len(ids)))]
        if "layer" in cells:
            places = self._places(self._open(cells, beside), "commitments", cells)
            groups = [(own, met["section"][met["applies"]].to_numpy()) for own, met in places]
        rows = [
            {"note": own["place"], **own, "section_id": ids[section]}
            for own, sections in groups
            for section in sections[chosen[sections]]
        ]
        if not rows:
            wrong = f"The commitment for {cells.get('layer') or cells['where']} has no section."
            self.findings.problem("unused_row", wrong, "The row was not used.")
        return rows

    def place_rows(self, layer: Features, rule: str, cells: Cells, kind: str | None) -> list[Cells]:
        """The rows that one row of the table `rule` becomes. Their places are stored."""
        places = self._places(layer, rule, cells)
        names = self.store([(own["place"], met) for own, met in places], kind, layer.name)
        # A ban that only crosses roads is kept, so that the crossings can be listed.
        return [
            own | {"place": name}
            for (own, met), name in zip(places, names, strict=True)
            if rule == "forbidden_works" or met["applies"].any()
        ]

    def _places(self, layer: Features, rule: str, cells: Cells) -> list[tuple[Cells, pd.DataFrame]]:
        """Features that give the row the same cells are one place. Each comes with its sections."""
        meets = MEETS[position(cells.get("meets", "along"), MEETS, "way to meet a road")]
        met = overlaps(self.streets, layer.shapes(self.streets), _tolerance(cells))
        own = {c: layer.filled(c, str(cell)) for c, cell in cells.items() if c not in _OF_LAYER}
        if "place" not in own:
            apart = rule in ("forbidden_works", "commitments")
            own["place"] = [layer.label(k) if apart else layer.name for k in range(len(layer))]
        keys = {k: row for k, row in enumerate(zip(*own.values(), strict=True)) if None not in row}
        order = sorted(
            set(keys.values()), key=lambda row: (str(row[list(own).index("place")]), row)
        )
        number = {row: k for k, row in enumerate(order)}
        met = met[met["feature"].isin(keys)]
        met = met.assign(place=np.array([number[keys[k]] for k in met["feature"]], dtype=int))
        table = judged(met, rule, meets)
        self._report(layer, met, table)
        by_place = table.groupby("place")
        return [(dict(zip(own, order[k], strict=True)), rows) for k, rows in by_place]

    def _report(self, layer: Features, met: pd.DataFrame, table: pd.DataFrame) -> None:
        both = met[["feature", "place", "section"]].merge(table)
        chosen, touching = both[both["applies"]], set(both["feature"])
        choosing, along = set(chosen["feature"]), set(both["feature"][both["meets"] != "crosses"])
        for feature in sorted(set(range(len(layer))) - choosing):
            if feature in touching:
                wrong = "it crosses no road." if feature in along else "it only crosses roads."
                layer.report(feature, "only_crosses", wrong, "No road comes under its rule.")
            else:
                action = "The feature was not used. Check its place, the CRS and the tolerance."
                layer.report(feature, "no_road", "it touches no road.", action)
        self.findings.note(
            f"Of {counted(len(layer), 'feature')} in {layer.name}, {len(choosing):,} choose "
            f"{counted(chosen['section'].nunique(), 'section')}."
        )

    def store(
        self, places: list[tuple[str, pd.DataFrame]], kind: str | None, layer: str
    ) -> list[str]:
        """Add places to `rule_places`, and return the name of each: its own, where that is free."""
        stored = self.stored()
        known = stored[stored["applies"].fillna(True).astype(bool)].groupby("place")["section_id"]
        members, ids = known.agg(frozenset).to_dict(), self.sections["section_id"].to_numpy()
        same = [members.get(n) == frozenset(ids[m["section"][m["applies"]]]) for n, m in places]
        new = [place for place, there in zip(places, same, strict=True) if not there]
        names = distinct_names((name for name, _ in new), stored["place"].unique())
        rows = [
            met.assign(place=name, kind=kind, layer=layer, section_id=ids[met["section"]])
            for name, (_, met) in zip(names, new, strict=True)
        ]
        if rows:
            every = pd.concat([stored, *rows] if len(stored) else rows, ignore_index=True)
            self.frames[PLACES] = every.reindex(columns=list(TABLES[PLACES])), "the map layers"
        fresh = iter(names)
        return [
            name if there else next(fresh) for (name, _), there in zip(places, same, strict=True)
        ]

    def stored(self) -> pd.DataFrame:
        rows = Table(PLACES, *self.frames.get(PLACES, ())).frame
        return rows.reindex(columns=list(TABLES[PLACES]))

    def forget(self, kind: str) -> None:
        """Drop the places of one kind and their rules, which a new layer replaces."""
        stored = self.stored()
        if not (old := stored["kind"].isin([kind])).any():
            return
        self.frames[PLACES] = stored[~old], self.frames[PLACES][1]
        names = set(map(name_key, stored["place"][old]))
        for name, (rows, origin) in list(self.frames.items()):
            if name in _RULES and "place" in rows:
                gone = rows["place"].map(lambda place: name_key(str(place)) in names).astype(bool)
                self.frames[name] = rows[~gone], origin

    def add(self, name: str, rows: list[Cells], origin: str) -> None:
        """Put rows after those that a planning table has."""
        if rows:
            earlier, origin = self.frames.get(name, (None, origin))
            texts = dict.fromkeys(TABLES[name], TEXT)
            before = Table(name, earlier, origin, columns=texts).frame.astype(object)
            parts = [part for part in (before, pd.DataFrame(rows, dtype=object)) if len(part)]
            self.frames[name] = pd.concat(parts, ignore_index=True), origin


def _added(table: str) -> tuple[str, ...]:
    return ("section_id", "note") if table == "commitments" else ("place",)


def _tolerance(cells: Cells) -> float | None:
    if "tolerance" not in cells:
        return None
    with about("tolerance"):
        if not 0 <= (metres := read_size(cells["tolerance"], "length")) <= LARGEST_TOLERANCE:
            raise InputError(f"{metres:g} m is out of range. Give 0 to {LARGEST_TOLERANCE:g} m.")
    return metres

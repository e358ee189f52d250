"""Each section's name, family, class, district and surface, from whichever table has them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.remedies import option

from ..findings import Findings
from .field import Field
from .joins import Aligned
from .surfaces import HPMS_SURFACES
from .table import squash
from .words import Words

# Fields that only an HPMS table is likely to have.
_HPMS_FIELDS = ("f_system", "through_lanes", "cracking_percent", "data_item")


@dataclass(frozen=True, eq=False)
class Labels:
    tables: list[Aligned]
    words: Words
    findings: Findings

    def written(self, role: str) -> pd.Series:
        """The words as they stand, from the first table that has one for the section."""
        words = np.full(len(self.tables[0].values), None, dtype=object)
        for _, cells in reversed(self._columns(role)):
            words = np.where(cells.notna(), cells, words)
        return pd.Series(words)

    def classes(self) -> pd.Series:
        """The standard class of each section."""
        for item, cells in self._columns("class"):
            self.words.report("class", cells, item.place, self.findings)
        return self.words.classes(self.written("class"))

    def surfaces(self) -> pd.Series:
        """The standard surface of each section, from its surface column or else its family."""
        found = pd.Series(None, range(len(self.tables[0].values)), object)
        columns = self._columns("surface")
        places = [item.place for item, _ in columns]
        columns += [pair for pair in self._columns("family") if pair[0].place not in places]
        read = []
        for item, cells in columns:
            codes = HPMS_SURFACES if self._is_hpms(item, cells) else None
            meanings = self.words.meanings("surface", cells, codes)
            found = found.where(found.notna(), meanings)
            # Families need not be named for their surface, so those that never are go unlisted.
            if item.role == "surface" or meanings.notna().any():
                read.append((item, cells, codes))
        unlisted = found.isna()
        for item, cells, codes in read:
            self.words.report("surface", cells[unlisted], item.place, self.findings, codes)
            unlisted &= cells.isna()
        return pd.Series(found.to_numpy())

    def _columns(self, role: str) -> list[tuple[Field, pd.Series]]:
        return [(t.readings.fields[role], t.values[role]) for t in self.tables if role in t.values]

    def _is_hpms(self, item: Field, cells: pd.Series) -> bool:
        """Agencies number surfaces in their own ways, so HPMS's codes need evidence."""
        if item.unit == "hpms":
            return True
        codes = cells.dropna()
        fits = codes.isin([*HPMS_SURFACES, "11"]).mean() >= 0.9 and (codes == "1").mean() < 0.5
        if not fits or item.role != "surface" or item.origin == "stored":
            return False
        among_hpms = any(map(item.table.find, _HPMS_FIELDS))
        if item.column.lower() not in ("surface_type", "surface_ty") and not (
            among_hpms and squash(item.column).startswith("surf")
        ):
            return False
        if among_hpms:
            self.findings.note(f"{item.column} is read as HPMS surface types.")
        else:
            counts = codes.value_counts().items()
            read = (f"{c} {HPMS_SURFACES.get(str(c), 'other')} ({n:,})" for c, n in counts)
            self.findings.doubt(
                "assumed_codes",
                item.place,
                f"{item.where} is read as HPMS surface types: {', '.join(read)}.",
                f"Confirm it with {item.as_option('hpms')}, or say what your own codes mean, as "
                f"{option('words', f'surface:{codes.iloc[0]}=MEANING')}.",
            )
        return True
